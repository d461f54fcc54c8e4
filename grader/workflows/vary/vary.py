"""Writing a copy of a problem in which each student gets other values."""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import tomlkit

from grader.errors import GraderError, joined
from grader.marking.vetting import Finding
from grader.notices import Effect, Notice
from grader.specs.exam import Marking
from grader.specs.problem import Problem, load_problem
from grader.workflows.check import DRAWS, STUDENTS, check_questions, is_exam
from grader.workflows.vary.plan import Plan, as_question
from grader.workflows.vary.search import refine
from grader.workflows.vary.survey import has_same_key, survey
from grader.workflows.vary.writing import numerals, remark, written


@dataclass(frozen=True)
class Varied:
    """What `vary` returns. The file is fit to issue only if there are no `findings`."""

    file: Path
    choices: list[str]  # what was chosen and why, in sentences
    findings: list[Finding]  # of `check`, on the file that was written
    notices: list[str]


def vary(
    problem: str | Path, out: str | Path, *, students: int = STUDENTS, overwrite: bool = False
) -> Varied:
    """Copy a problem to `out`, with ranges, constraints and tolerances that suit a class of `students`."""
    out = Path(out)
    _require_usable(Path(problem), out, students, overwrite)
    notices: list[str] = []
    original = load_problem(str(problem), notices)
    question = as_question(original)
    question.require_solvable(question.textbook())
    if question.has_numbers:
        plan = survey(original)
        refine(plan, students, DRAWS)
        text = written(plan)
        choices = list(_choices(plan)) or [
            "Nothing was changed: no value is left that could be given a range."
        ]
        notices += [Notice(f"{out}: {each}", effect=Effect.NEEDS_ACTION) for each in _cautions(plan)]
    else:
        text = original.text
        choices = ["Nothing was changed: no answer is worked out in numbers, so all get the same question."]
    new = Problem(str(out), _with_picture_from(out.parent, Path(problem).parent, text), original.picture)
    if not has_same_key(original, new):
        raise GraderError(
            f"{original.label}: the copy would not give the textbook's answers, so nothing was written. "
            "That is a fault of fem-grader. Write the ranges yourself, and please report this."
        )
    checked = check_questions(
        [as_question(new, out.stem)], Marking(), draws=DRAWS, students=students, notices=notices
    )
    warnings = (f"# Not yet fit to issue: {' '.join(each.message.split())}\n" for each in checked.findings)
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("w" if overwrite else "x", encoding="utf-8") as file:
        file.write("".join(warnings) + new.text)
    return Varied(out, choices, checked.findings, checked.notices)


def _require_usable(problem: Path, out: Path, students: int, overwrite: bool) -> None:
    if students < 1:
        raise GraderError("--students must be at least 1. Change it.")
    if out.suffix.lower() != ".toml" or out.is_dir():
        raise GraderError(f"{out}: a problem is a file whose name ends in .toml. Choose another --out.")
    if out.exists() and problem.exists() and out.samefile(problem):
        raise GraderError(f"{out}: this input would be overwritten. Choose another --out.")
    if out.exists() and not overwrite:
        raise GraderError(f"{out}: this file exists. Choose another --out, or replace it with --overwrite.")
    if problem.suffix.lower() == ".toml" and is_exam(problem):
        raise GraderError(f"{problem}: this is an exam file. Give one of its problem files instead.")


def _with_picture_from(folder: Path, old_folder: Path, text: str) -> str:
    """Keep the path of a picture right in a copy that lies in another folder."""
    document = tomlkit.parse(text)
    if document.get("picture") and folder.resolve() != old_folder.resolve():
        picture = (old_folder / str(document["picture"]).replace("\\", "/")).resolve()
        document["picture"] = Path(os.path.relpath(picture, folder.resolve())).as_posix()
    return tomlkit.dumps(document)


def _choices(plan: Plan) -> Iterator[str]:
    grids = plan.grids()
    for datum, grid in grids.items():
        low, high, step = numerals(datum, grid)
        new = "" if datum.is_parameter else " is new, and"
        values = f"from {low} to {high} {datum.given.unit}".strip()
        yield f"{datum.name} = {datum.text}{new} runs {values} in steps of {step} ({remark(plan, datum)})."
    if mended := [f"{mention.text} by {datum.name}" for datum in grids for mention in datum.mentions]:
        yield f"In the statement, these were replaced: {joined(dict.fromkeys(mended))}. Please read it again."
    for condition, why in plan.constraints().items():
        yield f"Added the constraint {condition} ({why})."
    if plan.figures:
        yield f"The question now asks for {plan.figures} figures in the working: fewer would lose marks."
    for part, (amount, why) in plan.tolerances.items():
        yield f"The tolerance of {part} is now {100 * amount:g}%, {why}."
    held = defaultdict(list)
    for datum in plan.data:
        if datum.is_held and datum.reason and (datum.literals or datum.is_shown):
            held[datum.reason].append(datum.label)
    for dial in plan.dials:
        if not dial.is_moving:
            reason = (
                "no answer depends on it" if dial.is_idle else "it describes the material, and need not move"
            )
            held[reason].append(dial.datum.label)
    for reason, labels in held.items():
        yield f"Held fixed: {joined(labels)} ({reason})."


def _cautions(plan: Plan) -> Iterator[str]:
    """Yield what only the author can check."""
    if not plan.grids():
        return
    yield from dict.fromkeys(plan.cautions)
    if plan.problem.file.picture:
        yield "the picture does not change. Check that it shows no value that is now drawn."
    if worded := [part.name for part in plan.problem.file.parts if not part.step]:
        yield f"the answer to {joined(worded)} does not change. Check that it holds for all the values drawn."
