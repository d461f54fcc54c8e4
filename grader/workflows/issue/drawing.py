"""Drawing the values of papers. In a resit, each student's differ from their own in earlier sittings."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from grader.errors import GraderError, within
from grader.fem.system import Array
from grader.marking.flaws import judge
from grader.marking.supply import draw_fit_variants
from grader.specs.exam import Exam
from grader.specs.question import Draws, Question
from grader.specs.sections import GIVEN
from grader.specs.variants import Identity, deal, draw, identities
from grader.workflows.store.issued import RECORD, Issued, load_issued


def draw_papers(
    exam: Exam,
    ids: Sequence[str],
    before: Issued | None,
    earlier_sittings: Mapping[int, Issued],
    notices: list[str],
) -> list[Draws]:
    """Draw each question's values for these ids, beside those issued `before`, and deal out each pool."""
    seed = exam.file.seed_of(exam.file.sitting)
    given: dict[str, Array] = {}
    for section in exam.sections:
        given |= deal(section, seed, ids)
    everyone = [owner.id for owner in before.owners] + list(ids) if before else ids
    draws = []
    for place, question in enumerate(exam.questions):
        taken = before.draws[place] if before else Draws({}, 0)
        with within(exam.label):
            had = _earlier_values(exam, question, everyone, earlier_sittings)
            drawn = draw_fit_variants(question, seed, ids, taken, notices, had)
        if question.id in given:
            drawn.columns[GIVEN] = given[question.id]
        draws.append(drawn)
    return draws


def find_earlier_sittings(exam: Exam, folders: Iterable[Path]) -> dict[int, Issued]:
    """Return, by sitting, the records of this exam that were issued into these folders or their subfolders.

    Where variants are few, a student's values depend on who else sat, and only a record can tell them.
    """
    found: dict[int, Issued] = {}
    if exam.file.sitting == 1:
        return found
    for folder in folders:
        for record in sorted([*folder.glob(RECORD), *folder.glob(f"*/{RECORD}")]):
            with suppress(GraderError, OSError):
                issued = load_issued(record.parent)
                file = issued.exam.file
                if file.seed == exam.file.seed and file.sitting < exam.file.sitting:
                    found.setdefault(file.sitting, issued)
    return found


def _earlier_values(
    exam: Exam, question: Question, ids: Sequence[str], records: Mapping[int, Issued]
) -> dict[str, list[Identity]]:
    """List each student's variants in the earlier sittings. Those that no record has are drawn again."""
    had: dict[str, list[Identity]] = {owner_id: [] for owner_id in ids}
    for sitting in range(1, exam.file.sitting):
        variants = _recorded(question, records[sitting]) if sitting in records else {}
        if not variants.keys() >= had.keys():
            again = draw(question, exam.file.seed_of(sitting), ids, Draws({}, 0), judge, had).draws
            variants = dict(zip(ids, identities(question, again), strict=True)) | variants
        for owner_id in ids:
            had[owner_id].append(variants[owner_id])
    return had


def _recorded(question: Question, record: Issued) -> dict[str, Identity]:
    """Return the variant of this question that each paper of a record has, if it asked the question."""
    for asked, draws in zip(record.exam.questions, record.draws, strict=True):
        if asked.id == question.id and asked.problem.parameters.keys() == question.problem.parameters.keys():
            return dict(zip((owner.id for owner in record.owners), identities(question, draws), strict=True))
    return {}
