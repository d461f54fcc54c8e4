"""A problem to edit: one from the library, with comments that are written from its analysis."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from grader.analyses import ANALYSES, family
from grader.errors import GraderError, joined, suggest
from grader.graph.steps import Graph
from grader.methods.data import noun_for
from grader.methods.model import AtNode, Element
from grader.specs.library import library, library_paths
from grader.specs.problem import Problem
from grader.specs.question import Question
from grader.units.dimensions import FORCE_PER_LENGTH

# Any other analysis starts from the shortest of its library problems.
_PLAINEST = {
    "bar": "bar-between-walls",
    "beam": "continuous-beam",
    "frame": "portal-frame",
    "truss": "bracket-truss",
    "plane": "two-triangle-plate",
    "heat": "composite-wall",
    "equation": "general-equation",
    "interpolation": "triangle-interpolation",
    "quadrature": "gauss-quadrature",
    "derivation": "derive-linear-bar",
    "steps": "pressure-vessel",
    "questions": "quiz-truss",
}
_WIDTH = 108
_OPENING = (
    "A problem to edit. `grader preview FILE --watch` shows its paper and solution whenever you save it, "
    "and `grader check FILE` tries it on many students' values."
)
# What is said above the first line that starts with each of these.
_COMMENTS = {
    "units =": 'The units of the working and of the answers, such as "N, mm", "kN, m", "lb, in" or "none".',
    "statement =": "What students read. {{ name }} prints a parameter with its unit, and math is between $.",
    "constraints =": "Conditions that the values of every student meet.",
    "[parameters]": (
        "`value` is the textbook's, with its unit. Students draw from `range` in steps of `step`, or from "
        "`choices`, in that unit. A value alone is the same for everyone."
    ),
    "[[steps]]": "A step of your own is a formula of the parameters and of earlier steps.",
}
_PARTS = (
    'What is asked. A part is the name of a step, one entry of it such as "K[1, 2]", or a table with `step` '
    "and any of `marks`, `unit`, `tolerance` and `prompt`. These steps can be asked:"
)
_CHOICES = (
    "Each part has `choices`, of which one or more are correct, or `manual = true` if you mark it yourself. "
    "Its `explanation` is printed in the solution."
)


def starter_problem(analysis: str) -> tuple[str, Path | None]:
    """Return the text of a commented problem file for an analysis, and the picture that it names, if any."""
    if analysis not in ANALYSES:
        raise GraderError(f"--analysis: '{analysis}' is unknown. {suggest(analysis, ANALYSES)}")
    own = (entry.name for entry in library() if entry.analysis == analysis)
    name = _PLAINEST.get(analysis) or min(own, key=lambda name: library_paths()[name].stat().st_size)
    text = library_paths()[name].read_text("utf-8")
    problem = Problem(name, text)
    question = Question("q1", problem, problem.file.parts)
    graph = problem.graph(question.words(question.textbook(), 0))
    comments = {start: _comment(words) for start, words in _COMMENTS.items()}
    comments["parts ="] = comments["[[parts]]"] = _on_parts(graph)
    if problem.file.model:
        comments["[model]"] = "".join(_on_model(analysis, graph))
    for start, comment in comments.items():
        # A comment of the problem's own stays next to its line.
        if found := re.search(rf"^(#.*\n)*{re.escape(start)}", text, re.MULTILINE):
            text = f"{text[: found.start()].rstrip()}\n\n{comment}{text[found.start() :]}"
    picture = library_paths()[name].with_name(problem.file.picture) if problem.file.picture else None
    return f"{_comment(_OPENING)}\n{text}", picture


def _comment(words: str, indent: str = "") -> str:
    lines = textwrap.wrap(words, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)
    return "".join(f"# {line}\n" for line in lines)


def _on_parts(graph: Graph) -> str:
    titles = {step.label: step.noun for step in graph.steps.values() if step.title}
    titles |= {label: formula.title for label, formula in graph.formulas.items()}
    if not titles:
        return _comment(_CHOICES)
    width = max(map(len, titles))
    return _comment(_PARTS) + "".join(f"#   {label:{width}}  {title}\n" for label, title in titles.items())


def _on_model(analysis: str, graph: Graph) -> Iterator[str]:
    kind, _ = family(analysis)
    lists = kind.listed_tables()
    if graph.steps:
        yield _comment('A value is a number or an expression of the parameters, such as "L/2" or "50 mm".')
    yield _comment(f"The model takes {_keys(kind.model_fields, graph)}.", "  ")
    for name, table in lists.items():
        words = f"Each of the {name} takes {_keys(table.model_fields, graph)}."
        if name == "elements" and issubclass(table, Element):
            words += " Nodes are numbered from 1. A key that stands in the model holds for all elements."
        yield _comment(words, "  ")
    if any(issubclass(table, AtNode) for table in lists.values()):
        yield _comment("Write nodes = [1, 4] in place of node to say the same of several nodes.")


def _keys(fields: Mapping[str, FieldInfo], graph: Graph) -> str:
    """List the keys of a table, each with the words that it takes or with its meaning."""
    return joined(_key(key, field, graph) for key, field in fields.items())


def _key(key: str, field: FieldInfo, graph: Graph) -> str:
    literals = (
        kind for kind in (field.annotation, *get_args(field.annotation)) if get_origin(kind) is Literal
    )
    if options := [option for kind in literals for option in get_args(kind)]:
        written = [f'"{option}"' if isinstance(option, str) else str(option) for option in options]
        return f"{key} ({joined(written, 'or')})"
    noun = noun_for(key, graph.steps[key].dimensions[0] if key in graph.steps else FORCE_PER_LENGTH)
    return key if noun == key.replace("_", " ") else f"{key} ({noun})"
