"""Issuing an exam: values, papers, solutions, forms and the key."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from string import ascii_uppercase

from grader.errors import GraderError, listed, within
from grader.files import check_code_page
from grader.marking.rehearsal import rehearse
from grader.notices import Effect, Notice, most_important_first
from grader.sheets.documents import Owner
from grader.sheets.templates import read_overrides
from grader.specs.exam import Exam
from grader.specs.question import Draws
from grader.tables.roster import Roster, file_stems, read_roster, recognised
from grader.tables.slots import exam_slots
from grader.workflows.issue.amending import accept, deadlines_differ
from grader.workflows.issue.drawing import draw_papers, find_earlier_sittings
from grader.workflows.issue.keys import write_tables
from grader.workflows.issue.named_students import check_named_students
from grader.workflows.issue.sheets import write_sheets
from grader.workflows.options import Printing, Progress, silent
from grader.workflows.store.codes import paper_codes
from grader.workflows.store.freshness import note_what_was_made
from grader.workflows.store.issued import RECORD, Issued, load_exam, load_issued
from grader.workflows.store.output import writing_to
from grader.workflows.store.students_folders import refuse_keys_within


@dataclass(frozen=True)
class Generated:
    """What `generate` returns."""

    folder: Path
    papers: list[str]  # the ids of all who have a paper and have not withdrawn, or the versions
    new: list[str]  # those issued by this call
    notices: list[str]


def generate(
    exam: str | Path,
    out: str | Path,
    *,
    roster: str | Path | None = None,
    versions: int | None = None,
    pdf: bool = True,
    forms: bool = True,
    engine: str = "auto",
    keep_source: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    encoding: str | None = None,
    amend: bool = False,
) -> Generated:
    """Issue an exam file to each student of a roster, or in a few `versions`, into the folder `out`.

    Called again on the same folder, it adds newcomers and changes no paper that has been issued.
    With `amend`, it also takes new wording, layout and names, which change no value and no key.
    `encoding` is the code page of a roster that is not in Unicode.
    """
    exam = Path(exam)
    out = Path(out)
    notices: list[str] = []
    _check_options(out, roster is not None, versions, amend)
    check_code_page(encoding)
    inputs = [exam] if roster is None else [exam, Path(roster)]
    refuse_keys_within([out / "papers", out / "answer-sheets", out / "forms"])
    with writing_to(out, notices, inputs) as output:
        before = load_issued(out) if (out / RECORD).exists() else None
        loaded = load_exam(exam, notices, before)
        exam_slots(loaded)  # This refuses parts whose columns could not be told apart.
        if before:
            if roster or versions:
                _require_same_kind(before, loaded, versions, out)
            accept(before.exam, loaded, out, amend, notices)
        class_list = _class_list(before, loaded, roster, encoding, notices)
        wanted = _wanted_papers(before, class_list, versions)
        if before and amend:
            before = _renamed(before, wanted, notices)
        templates = read_overrides(exam.parent, notices)
        earlier = find_earlier_sittings(loaded, [out.resolve().parent, exam.parent])
        issued = _extended(before or _nothing_issued(loaded), loaded, wanted, earlier, notices)
        issued = replace(
            issued, roster=before.roster.updated(class_list) if before else class_list, templates=templates
        )
        check_named_students(issued, before, notices)
        has_newcomers = before is None or len(issued.owners) > len(before.owners)
        if has_newcomers or (before and before.exam.file.marking != loaded.file.marking):
            _rehearse(loaded, before is not None, notices)
        output.write(RECORD, issued.to_json())
        write_tables(issued, output)
        how = Printing(engine, keep_source, jobs) if pdf else None
        recipes = write_sheets(issued, before, output, how, forms, progress or silent, notices)
        is_reworded = amend or (before is not None and deadlines_differ(before.exam, loaded))
        if stale := note_what_was_made(output, {"papers": pdf, "forms": forms}, is_reworded, recipes):
            sentence = f"The {' and '.join(stale)} in {out} were not made again, and have the old wording."
            notices.append(Notice(sentence, "old-wording", Effect.NEEDS_ACTION))
    ids = [owner.id for owner in issued.without_withdrawn().owners]
    known = {owner.id for owner in before.owners} if before else set()
    new = [owner_id for owner_id in ids if owner_id not in known]
    return Generated(out, ids, new, most_important_first(notices))


def _require_same_kind(before: Issued, exam: Exam, versions: int | None, out: Path) -> None:
    """Refuse to mix versions with papers that are each a student's own."""
    if before.has_versions != (versions is not None):
        raise GraderError(
            f"{exam.label}: this changes papers already issued in {out}: whether papers are "
            "versions. Issue these into another folder with --out."
        )


def _rehearse(exam: Exam, is_issued: bool, notices: list[str]) -> None:
    """Rehearse the marking. Once papers are out it is too late to refuse, so a fault is then a notice."""
    for question in exam.questions:
        try:
            with within(f"{exam.label}: question {question.id}"):
                rehearse(question, exam.file.marking)
        except GraderError as error:
            if not is_issued:
                raise
            sentence = (
                f"{error} Papers are already issued with this part, so newcomers get it too. When you grade, "
                "check its marks, and set them by hand or drop the part."
            )
            notices.append(Notice(sentence, f"failed-rehearsal-{question.id}", Effect.MAY_MOVE_MARKS))


def _wanted_papers(before: Issued | None, roster: Roster, versions: int | None) -> list[Owner]:
    """List who should have a paper. With neither a roster nor versions, it is those who have one."""
    if versions:
        return [Owner(letter, is_version=True) for letter in ascii_uppercase[:versions]]
    if roster.students or before is None:
        return [Owner(student.id, student.name) for student in roster.students]
    return list(before.owners)


def _renamed(before: Issued, wanted: Sequence[Owner], notices: list[str]) -> Issued:
    """Give the issued papers the names that the roster now has."""
    names = {owner.id: owner.name for owner in wanted}
    owners = [replace(owner, name=names.get(owner.id, owner.name)) for owner in before.owners]
    changes = [
        f"{new.id} is {new.name}" for old, new in zip(before.owners, owners, strict=True) if old != new
    ]
    if changes:
        notices.append(Notice(f"Amended names: {listed(changes, 30)}.", "amended-names", Effect.NONE))
    return replace(before, owners=owners)


def _class_list(
    before: Issued | None, exam: Exam, path: str | Path | None, encoding: str | None, notices: list[str]
) -> Roster:
    """Read the roster, if one is given. Students who have a paper keep the id that is on it."""
    if path is None:
        return Roster([])
    fresh = read_roster(Path(path), exam.file.columns, notices, encoding)
    return replace(fresh, students=recognised(before.roster, fresh, str(path), notices)) if before else fresh


def _nothing_issued(exam: Exam) -> Issued:
    """Return the record from which a first run starts."""
    draws = [Draws({}, 0)] * len(exam.questions)
    # Results and hand marks know their exam by this title, and a resit must not pass for the first sitting.
    title = exam.file.title_with_sitting
    return Issued(exam, owners=[], stems=[], draws=draws, roster=Roster([]), templates={}, first_title=title)


def _extended(
    before: Issued,
    exam: Exam,
    wanted: Sequence[Owner],
    earlier_sittings: Mapping[int, Issued],
    notices: list[str],
) -> Issued:
    """Return the record with this exam, and with a paper for each newcomer after those already issued."""
    known = {owner.id: owner for owner in before.owners}
    _note_roster_changes(known, wanted, exam, notices)
    newcomers = [owner for owner in wanted if owner.id not in known]
    new_ids = [owner.id for owner in newcomers]
    draws = before.draws
    if newcomers:
        more = draw_papers(exam, new_ids, before, earlier_sittings, notices)
        draws = [old.then(new) for old, new in zip(draws, more, strict=True)]
    codes = paper_codes(exam, [*known, *new_ids], draws, [owner.code for owner in before.owners])
    owners = [replace(owner, code=code) for owner, code in zip(before.owners + newcomers, codes, strict=True)]
    stems = before.stems + file_stems(new_ids, before.stems)
    return replace(before, exam=exam, owners=owners, stems=stems, draws=draws)


def _note_roster_changes(
    known: Mapping[str, Owner], wanted: Sequence[Owner], exam: Exam, notices: list[str]
) -> None:
    accounted_for = {owner.id for owner in wanted} | set(exam.file.withdrawn)
    if gone := [owner for owner in known.values() if owner.id not in accounted_for]:
        ids = [owner.id for owner in gone]
        cure = f' If they have left, list them in the exam file, as in withdrawn = ["{ids[0]}"].'
        sentence = f"No longer listed, but their papers are kept: {listed(ids)}."
        notices.append(Notice(sentence if gone[0].is_version else sentence + cure, "left-the-roster"))
    if renamed := [owner.id for owner in wanted if known.get(owner.id, owner).name != owner.name]:
        sentence = (
            f"The roster now names {listed(renamed)} differently. "
            "Their papers keep the names they were issued with, unless you add --amend."
        )
        notices.append(Notice(sentence, "renamed"))


def _check_options(out: Path, has_roster: bool, versions: int | None, amend: bool) -> None:
    if amend and not (out / RECORD).exists():
        raise GraderError(f"--amend: nothing has been issued in {out}. Give the folder with --out.")
    if not has_roster and versions is None and not (out / RECORD).exists():
        raise GraderError("there is nobody to issue papers to. Give --roster FILE, or --versions N.")
    if versions is not None and not 1 <= versions <= len(ascii_uppercase):
        raise GraderError(f"--versions: {versions} is out of range. Give 1 to {len(ascii_uppercase)}.")
