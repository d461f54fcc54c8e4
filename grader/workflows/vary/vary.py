"""Writing a copy of a problem in which each student gets other values."""

import os
import textwrap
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
from grader.specs.variants import probe
from grader.workflows.check import DRAWS, STUDENTS, check_questions, is_exam
from grader.workflows.vary.plan import Plan, as_question
from grader.workflows.vary.regimes import regimes
from grader.workflows.vary.search import refine
from grader.workflows.vary.survey import has_same_key, survey, textbook_key
from grader.workflows.vary.writing import numerals, remark, written

_WIDTH = 108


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
    conflicts: list[str] = []
    cautions: list[str] = []
    if question.has_numbers:
        plan = survey(original)
        refine(plan, students, DRAWS)
        text = written(plan)
        choices = list(_choices(plan)) or [
            "Nothing was changed: no value is left that could be given a range."
        ]
        conflicts = plan.conflicts
        cautions = list(_cautions(plan))
    elif original.stand_ins:
        text = original.text
        choices = ["Nothing was changed: the problem is wholly in symbols, so it has no values to draw."]
    else:
        text = original.text
        choices = ["Nothing was changed: no answer is worked out in numbers, so all get the same question."]
    new = Problem(str(out), _with_picture_from(out.parent, Path(problem).parent, text), original.picture)
    if not has_same_key(original, new):
        raise GraderError(
            f"{original.label}: the copy would not give the textbook's answers, so nothing was written. "
            "That is a fault of fem-grader. Write the ranges yourself, and please report this."
        )
    if question.has_numbers:
        cautions += _changes_of_regime(new)
    notices += [Notice(f"{out}: {each}", each, Effect.MAY_MOVE_MARKS) for each in conflicts]
    notices += [Notice(f"{out}: {each}", each, Effect.NEEDS_ACTION) for each in cautions]
    checked = check_questions(
        [as_question(new, out.stem)], Marking(), draws=DRAWS, students=students, notices=notices
    )
    warnings = [f"Warning: {each}" for each in conflicts]
    warnings += [f"Not yet fit to issue: {_with_its_part(each)}" for each in checked.findings]
    warnings += [f"Note: {each}" for each in cautions]
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("w" if overwrite else "x", encoding="utf-8") as file:
        file.write("".join(map(_as_comment, warnings)) + new.text)
    return Varied(out, choices, checked.findings, checked.notices)


def _with_its_part(finding: Finding) -> str:
    return f"part {finding.part}: {finding.message}" if finding.part else finding.message


def _as_comment(warning: str) -> str:
    lines = textwrap.wrap(" ".join(warning.split()), _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return "".join(f"# {line}\n" for line in lines)


def _changes_of_regime(problem: Problem) -> Iterator[str]:
    """Try the finished ranges, some of which may be the author's, for variants of another physical case."""
    question = as_question(problem)
    for what, measure in regimes(problem, textbook_key(problem)):
        usual = measure(question.in_si(question.textbook()))
        drawn = measure(question.in_si(probe(question, DRAWS).draws))
        if share := (drawn * usual < 0).any(axis=1).mean():
            yield (
                f"{what} is not as in the textbook in {100 * share:.2g}% of the variants. "
                "If a text depends on it, narrow the ranges or add a constraint."
            )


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
    mended = [
        f"{mention.text_up_to(end)} by {datum.name}"
        for datum in grids
        for mention, (_, end) in datum.mentions.items()
    ]
    if mended:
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
