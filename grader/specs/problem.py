"""A problem file: statement, parameters, model and parts."""

import keyword
import math
import re
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from grader import limits
from grader.analyses import ANALYSES, family
from grader.errors import GraderError, suggest, within
from grader.expressions.compiling import (
    RESERVED,
    Expression,
    Scope,
    Symbol,
    compile_condition,
    compile_expression,
    require_bare,
    subtracts,
)
from grader.graph.steps import Graph
from grader.methods.model import Table
from grader.notation import markup
from grader.specs.library import library_paths
from grader.specs.own_steps import OwnStep, OwnSteps
from grader.specs.parameters import Parameter
from grader.specs.parts import Part
from grader.specs.picture import load_picture
from grader.specs.reading import Format, Markup, parse_toml, read_text, validated
from grader.specs.statement import Statement
from grader.units.dimensions import TEMPERATURE
from grader.units.spellings import parse_unit
from grader.units.systems import Given, UnitSystem, parse_system

# The values of the parameters whose choices are words. They may change the graph's structure.
Words = tuple[str, ...]
_WITH_LEVELS = ("heat", "heat2d", "interpolation", "steps")


class Exact(Table):
    """A closed-form answer, which the solution prints beside the finite element one."""

    step: str
    text: Markup
    values: list[str]
    when: dict[str, str] = Field(default_factory=dict)


class ProblemFile(Table):
    format: Format = 1
    title: str
    analysis: str
    units: str | None = None
    statement: str = ""
    picture: str = ""
    picture_text: str = ""  # for those who cannot see it
    picture_width: float = Field(100, ge=10, le=160)  # in millimetres
    figure: bool = True  # the one that the analysis draws
    parameters: dict[str, Parameter] = Field(default_factory=dict)
    constraints: list[str] = Field(default_factory=list)
    model: dict[str, Any] = Field(default_factory=dict)
    steps: list[OwnStep] = Field(default_factory=list, max_length=limits.OWN_STEPS)
    parts: list[Part] = Field(min_length=1)
    exact: list[Exact] = Field(default_factory=list)


class Problem:
    def __init__(self, label: str, text: str, picture: str = "") -> None:
        """`picture` is the file that the text names, as `load_picture` gives it."""
        self.label, self.text, self.picture = label, text, picture
        self._as_written = self
        self._graphs: dict[Words, Graph] = {}
        self._expressions: dict[Words, list[Expression]] = {}
        with within(label):
            self.file = validated(ProblemFile, parse_toml(text))
            self.parameters = self.file.parameters
            self.word_names = [name for name, each in self.parameters.items() if each.is_text]
            self.symbols = {
                name: Symbol(each.unit, markup.symbol_for(name))
                for name, each in self.parameters.items()
                if not each.is_text
            }
            self._check_names()
            self.units = self._declared_units()
            self.levels = self._temperature_levels()
            self.constraints = [
                self._constraint(index, text) for index, text in enumerate(self.file.constraints, 1)
            ]
            with within("statement"):
                self.statement = Statement(self.file.statement, self.parameters)
            for words in self.word_combinations({}):
                self._check_variant(words)

    def reworded(self, title: str | None, statement: str | None) -> "Problem":
        """Where an exam has no words of its own, those of the problem file stand."""
        own, words = copy(self._as_written), {"title": title, "statement": statement}
        own.file = own.file.model_copy(update={key: text for key, text in words.items() if text is not None})
        if statement is not None:
            with within("statement"):
                own.statement = Statement(statement, own.parameters)
            for each in own.word_combinations({}):
                own._check_variant(each)
        return own

    def _check_names(self) -> None:
        if self.file.analysis not in ANALYSES:
            raise GraderError(
                f"analysis: '{self.file.analysis}' is unknown. {suggest(self.file.analysis, ANALYSES)}"
            )
        for name in self.parameters:
            if (
                not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII)
                or keyword.iskeyword(name)
                or name in RESERVED
            ):
                raise GraderError(
                    f"parameters.{name}: this name cannot be used. Choose one like L1 or T_inf."
                )
        if (
            math.prod(len(self.parameters[name].options) for name in self.word_names)
            > limits.CHOICE_COMBINATIONS
        ):
            raise GraderError(
                f"parameters: word choices combine in over {limits.CHOICE_COMBINATIONS} ways. Use fewer."
            )

    def _declared_units(self) -> UnitSystem | None:
        if self.file.units is None:
            return None
        with within("units"):
            units = parse_system(self.file.units)
        for name, symbol in self.symbols.items() if units.is_bare else ():
            with within(f"parameters.{name}"):
                require_bare(symbol.unit)
        return units

    def _scope(self) -> Scope:
        numeric = ((name, self.parameters[name]) for name in self.symbols)
        textbook = {
            name: each.to_si(np.array([each.textbook]), name in self.levels) for name, each in numeric
        }
        return Scope(self.symbols, self.units, textbook)

    def _temperature_levels(self) -> set[str]:
        """Outside heat problems a temperature is a change, unless two are subtracted to make one."""
        if self.file.analysis in _WITH_LEVELS:
            return set(self.parameters) - self._rises()
        elements = self.file.model.get("elements")
        tables = [self.file.model, *(elements if isinstance(elements, list) else ())]
        changes = [str(table.get("dT", "")) for table in tables if isinstance(table, dict)]
        return {name for text in changes if subtracts(text) for name in re.findall(r"\w+", text)}

    def _rises(self) -> set[str]:
        """Parameters that the model only ever adds to a level, as in `T1 + rise`."""
        text = str(self.file.model)
        on_scale = {name for name, symbol in self.symbols.items() if parse_unit(symbol.unit).offset}
        sums = re.findall(r"'\s*(\w+)\s*\+\s*(\w+)\s*'", text)
        added = [second for first, second in sums if first in on_scale or second not in on_scale]
        changes = {
            name for name in on_scale if self.file.analysis != "heat" and re.match("dT|[dD]elta", name)
        }
        return changes | {
            name for name in added if len(re.findall(rf"\b{name}\b", text)) == added.count(name)
        }

    def _constraint(self, index: int, text: str) -> Expression:
        with within(f"constraints[{index}]"):
            return compile_condition(text, self._scope(), bool(self.levels))

    def _check_variant(self, words: Words) -> None:
        values = {name: each.textbook for name, each in self.parameters.items()} | dict(
            zip(self.word_names, words, strict=True)
        )
        with within("statement"):
            markup.check(self.statement.render(values))
        self.exact_answers(words)

    def word_combinations(self, fixed: Mapping[str, Any]) -> Iterator[Words]:
        return product(
            *([fixed[name]] if name in fixed else self.parameters[name].options for name in self.word_names)
        )

    def graph(self, words: Words) -> Graph:
        if words not in self._graphs:
            kind, build = family(self.file.analysis)
            with within("model"):
                table = self._resolved(self.file.model, dict(zip(self.word_names, words, strict=True)))
            scope = self._scope()
            model = validated(kind, table, "model", scope)
            usual = model.usual_units()
            units = replace(self.units, scale=self.units.scale or usual.scale) if self.units else usual
            with within("model"):
                self._graphs[words], self._expressions[words] = build(model, units), scope.compiled
            OwnSteps(self._graphs[words], scope, self.levels).add(self.file.steps)
        return self._graphs[words]

    def givens(self, values: Mapping[str, Any]) -> list[tuple[str, Given]]:
        """The numeric parameters under their symbols, then the model's own numbers that have units."""
        words = tuple(values[name] for name in self.word_names)
        self.graph(words)
        expressions = self._expressions[words]
        whole_levels = {each.text.strip() for each in expressions if each.dimension.is_level}
        found = []
        for name, symbol in self.symbols.items():
            unit = parse_unit(symbol.unit)
            may_be_level = name in self.levels and unit.dimension == TEMPERATURE
            is_level = may_be_level and bool(unit.offset or name in whole_levels)
            found.append((symbol.math, Given(values[name], symbol.unit, is_level, is_level == may_be_level)))
        constants = dict.fromkeys(constant for each in expressions for constant in each.constants)
        return found + [("", constant) for constant in constants]

    def _resolved(self, item: Any, words: dict[str, str]) -> Any:
        """The model with word parameters filled in, and without the items whose `when` fails."""
        if isinstance(item, dict) and item.keys() == {"value", "when"}:
            return self._resolved(item["value"], words)
        if isinstance(item, dict):
            return {
                key: value if key == "solve" else self._resolved(value, words)
                for key, value in item.items()
                if key != "when"
            }
        if isinstance(item, list):
            kept = (
                each
                for each in item
                if not isinstance(each, dict) or self._applies(each.get("when", {}), words)
            )
            return [self._resolved(each, words) for each in kept]
        return words.get(item, item) if isinstance(item, str) else item

    def _applies(self, when: Any, words: dict[str, str]) -> bool:
        if not isinstance(when, dict) or any(
            name not in words or word not in self.parameters[name].options for name, word in when.items()
        ):
            raise GraderError(
                f'when = {when} names no word choice. Write it like when = {{mass = "lumped"}}.'
            )
        return all(words[name] == word for name, word in when.items())

    def exact_answers(self, words: Words) -> list[tuple[Exact, list[Expression]]]:
        graph, found = self.graph(words), []
        for index, exact in enumerate(self.file.exact, 1):
            with within(f"exact[{index}]"):
                if not self._applies(exact.when, dict(zip(self.word_names, words, strict=True))):
                    continue
                names = [step.label for step in graph.steps.values() if step.title and not step.columns]
                step = graph.asked(exact.step)
                if step is None or step.columns:
                    raise GraderError(
                        f"'{exact.step}' is not a number or vector step. {suggest(exact.step, names)}"
                    )
                texts = enumerate(exact.values[: step.size])
                found.append(
                    (
                        exact,
                        [compile_expression(text, self._scope(), step.dimensions[at]) for at, text in texts],
                    )
                )
        return found


def load_problem(reference: str, notices: list[str], folder: Path = Path()) -> Problem:
    """A library name, or a path from `folder`."""
    paths = library_paths()
    if reference in paths:
        return Problem(reference, read_text(paths[reference], notices))
    path = folder / reference.replace("\\", "/")
    if not reference.lower().endswith(".toml") and not (len(reference) < 200 and path.is_file()):
        raise GraderError(
            f"'{reference}' is neither a library problem nor a .toml file. {suggest(reference, paths)}"
        )
    problem = Problem(str(path), read_text(path, notices))
    if problem.file.picture:
        with within(f"{path}: picture"):
            problem.picture = load_picture(path.parent / problem.file.picture.replace("\\", "/"))
    return problem
