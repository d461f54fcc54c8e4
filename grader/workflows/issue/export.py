"""Exporting an exam as a Moodle question bank."""

from dataclasses import dataclass
from pathlib import Path

from grader import limits
from grader.errors import GraderError, listed
from grader.marking.supply import draw_fit_variants
from grader.notices import Effect, Notice, most_important_first
from grader.sheets import moodle
from grader.sheets.questions import ask
from grader.specs.question import Draws
from grader.workflows.store.issued import load_exam
from grader.workflows.store.output import writing_beside
from grader.workflows.store.students_folders import refuse_students_folder

_START = '<?xml version="1.0" encoding="UTF-8"?>\n<quiz>\n'


@dataclass(frozen=True)
class Exported:
    """What `export_moodle` returns."""

    file: Path
    questions: int
    notices: list[str]


def export_moodle(exam: str | Path, out: str | Path, *, variants: int) -> Exported:
    """Write Moodle XML: a category for each question of the exam, and a cloze question for each variant."""
    if not 1 <= variants <= limits.VARIANTS:
        raise GraderError(f"--variants: {variants} is out of range. Give 1 to {limits.VARIANTS}.")
    out = Path(out)
    refuse_students_folder(out.parent)
    notices: list[str] = []
    count = 0
    loaded = load_exam(Path(exam), notices)
    seed = loaded.file.seed_of(loaded.file.sitting)
    ids = [f"moodle variant {number}" for number in range(1, variants + 1)]
    with (
        writing_beside(out.parent, _is_a_bank, [out.name]) as output,
        output.path(out.name).open("w", encoding="utf-8", errors="replace") as file,
    ):
        file.write(_START)
        for question in loaded.questions:
            draws = draw_fit_variants(question, seed, ids, Draws({}, 0), notices)
            asked = [variant for (variant,) in ask([question], [draws])]
            left_out = [part.name for part in question.parts if not moodle.can_carry(asked[0], part)]
            if left_out:
                notices.append(_left_out(question.id, left_out))
            if len(left_out) < len(question.parts):
                file.write(moodle.category(loaded.file.title, f"{question.id} {question.problem.file.title}"))
                per_mark = moodle.weight_per_mark(asked)
                file.writelines(
                    moodle.cloze(variant, number, per_mark) for number, variant in enumerate(asked, 1)
                )
                count += variants
        if not count:
            raise GraderError(f"{exam}: no part can be marked by Moodle. Add a numeric or a choice question.")
        file.write("</quiz>\n")
    if loaded.file.sections:
        sentence = "The bank has every question, and no sections. Set any choice or pool in the quiz itself."
        notices.append(Notice(sentence, "bank-without-sections", Effect.NEEDS_ACTION))
    sentence = "Moodle marks each gap alone: it has no follow-through, no unit conversion and no diagnosis."
    notices.append(Notice(sentence, "gaps-marked-alone", Effect.NONE))
    return Exported(out, count, list(most_important_first(notices)))


def _left_out(question_id: str, parts: list[str]) -> Notice:
    summary = "Moodle cannot mark formulas or manual parts, so these were left out"
    sentence = f"{question_id}: {summary}: {listed(parts)}."
    subject = f"{question_id} ({listed(parts)})"
    return Notice(sentence, "left-out-of-bank", Effect.MAY_MOVE_MARKS, summary, subject)


def _is_a_bank(path: Path) -> bool:
    """Say whether a file is a bank that we wrote. Moodle's own exports start with a comment."""
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(200).startswith(_START + '<question type="category"><category>')
