"""A problem file: statement, parameters, model and parts."""

import keyword
import math
import re
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from grader import limits
from grader.analyses import ANALYSES, family
from grader.errors import GraderError, suggest, within
from grader.expressions.compiling import Expression, compile_condition, compile_expression
from grader.expressions.readings import is_on_a_scale
from grader.expressions.scope import Parameters, Scope
from grader.expressions.tree import Name, Quantity, Source, dimension_in, dimensions_of, leaves_of
from grader.graph.cases.case import Case
from grader.graph.cases.joining import join
from grader.graph.steps import Graph
from grader.methods.model import Table
from grader.notation import markup
from grader.specs.cases import CaseTable, Comparison, check_cases, compared
from grader.specs.kinds import (
    Assumption,
    levels_of,
    settle_temperatures,
    sizes_of_circles,
)
from grader.specs.library import library_paths
from grader.specs.one_scale import ON_ONE_SCALE, settle_one_scale
from grader.specs.own_steps import OwnStep, OwnSteps
from grader.specs.parameters import Parameter
from grader.specs.parts import Part
from grader.specs.picture import load_picture
from grader.specs.reading import Format, Markup, parse_toml, read_text, refuse_misplaced, validated
from grader.specs.stand_ins import candidates, check_symbols, require_sound
from grader.specs.statement import Statement
from grader.units.dimensions import NUMBER
from grader.units.systems import Given, UnitSystem, parse_system

# The values of the parameters whose choices are words. They may change the graph's structure.
Words = tuple[str, ...]
# The words of expressions and of statements.
_FUNCTIONS = "sqrt abs min max sin cos tan atan sinh cosh tanh exp log".split()
_RESERVED = {*keyword.kwlist, *_FUNCTIONS, "pi"} - {"lambda"}
# The significant figures that every paper tells the student to keep.
USUAL_FIGURES = 4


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
    figures: int = Field(USUAL_FIGURES, ge=USUAL_FIGURES, le=8, strict=True)  # that the working must keep
    statement: str = ""
    picture: str = ""
    picture_text: str = ""  # for those who cannot see it
    picture_width: float = Field(100, ge=10, le=160)  # in millimetres
    figure: bool = True  # the one that the analysis draws
    parameters: dict[str, Parameter] = Field(default_factory=dict)
    symbols: list[str] = Field(default_factory=list, max_length=limits.SYMBOLS)  # in place of numbers
    constraints: list[str] = Field(default_factory=list)
    model: dict[str, Any] = Field(default_factory=dict)
    cases: list[CaseTable] = Field(default_factory=list, max_length=limits.CASES)
    compare: list[Comparison] = Field(default_factory=list, max_length=limits.CASES)
    steps: list[OwnStep] = Field(default_factory=list, max_length=limits.OWN_STEPS)
    parts: list[Part] = Field(min_length=1)
    exact: list[Exact] = Field(default_factory=list)


@dataclass(frozen=True)
class _Model:
    """A problem for one combination of its words."""

    graph: Graph
    constants: list[Given]  # the model's own numbers that have units
    exact: list[tuple[Exact, list[Expression]]]


class Problem:
    """A problem file that has been read and checked, with a graph for each combination of its words."""

    def __init__(self, label: str, text: str, picture: str = "", is_issued: bool = False) -> None:
        """`picture` is the file that the text names, as `load_picture` gives it.

        In a problem that `is_issued`, what is ambiguous keeps the meaning that it had, with a notice.
        """
        self.label = label
        self.text = text
        self.picture = picture
        self._as_written = self
        with within(label):
            table = parse_toml(text)
            refuse_misplaced(table)
            self.file = validated(ProblemFile, table)
            self.parameters = self.file.parameters
            self.word_names = [name for name, parameter in self.parameters.items() if parameter.is_text]
            self._check_names()
            if self.file.symbols and self.file.exact:
                raise GraderError(
                    "exact: in symbols, write an exact answer as a step of your own, or in a "
                    "part's explanation."
                )
            check_cases(self.file.cases, self.file.compare, has_exact=bool(self.file.exact))
            self.units = self._declared_units()
            with within("statement"):
                self.statement = Statement(self.file.statement, self.parameters)
            self._check_statement()
            self.stand_ins: Parameters = {}
            self._is_in_symbols = False
            if self.file.symbols:
                self._choose_stand_ins()
            self._scope, (self._models, self.constraints) = settle_temperatures(
                self.parameters, self.file.analysis, is_issued, self._scope_for, self._read
            )
        # An exam may yet ask a step in a unit that makes it ambiguous.
        self._scope.is_issued = is_issued
        self.symbols = self._scope.symbols
        self.levels = levels_of(self._scope)

    @property
    def notices(self) -> list[str]:
        braces = (
            f"statement: {{ {name} }} is printed as it stands. For its value, write {{{{ {name} }}}}."
            for name in self.statement.in_single_braces
        )
        return [f"{self.label}: {notice}" for notice in dict.fromkeys([*self._scope.notices, *braces])]

    @property
    def scope(self) -> Scope:
        """What the file's expressions may use, with the trees of those that the model has."""
        return self._scope

    @cached_property
    def circles(self) -> dict[str, str | None]:
        """The parameters that are the size of a circle, each with "radius" or "diameter" if that is known."""
        found: dict[str, str | None] = dict.fromkeys(sizes_of_circles(self._scope))
        found |= dict.fromkeys(self._scope.diameters, "diameter")
        declared = {name: parameter.kind for name, parameter in self.parameters.items()}
        return found | {name: kind for name, kind in declared.items() if kind in ("radius", "diameter")}

    def reworded(self, title: str | None, statement: str | None) -> "Problem":
        """Return it with an exam's words. Where the exam has none, those of the problem file stand."""
        own = copy(self._as_written)
        words = {"title": title, "statement": statement}
        own.file = own.file.model_copy(update={key: text for key, text in words.items() if text is not None})
        if statement is not None:
            with within("statement"):
                own.statement = Statement(statement, own.parameters)
            own._check_statement()
            own._doubt_tested_numbers(own._scope)
        return own

    def _check_names(self) -> None:
        for analysis in (self.file.analysis, *(case.analysis for case in self.file.cases if case.analysis)):
            if analysis not in ANALYSES:
                raise GraderError(f"analysis: '{analysis}' is unknown. {suggest(analysis, ANALYSES)}")
        if self.file.symbols:
            analyses = [case.analysis or self.file.analysis for case in self.file.cases] or [
                self.file.analysis
            ]
            with within("symbols"):
                check_symbols(self.file.symbols, self.parameters, self.file.units, analyses)
        for name in (*self.parameters, *self.file.symbols):
            if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or name in _RESERVED:
                raise GraderError(
                    f"{'parameters' if name in self.parameters else 'symbols'}.{name}: this "
                    f"name cannot be used. "
                    "Choose one like L1 or T_inf."
                )
        combinations = math.prod(len(self.parameters[name].options) for name in self.word_names)
        if combinations > limits.CHOICE_COMBINATIONS:
            raise GraderError(
                f"parameters: word choices combine in over {limits.CHOICE_COMBINATIONS} ways. Use fewer."
            )

    def _declared_units(self) -> UnitSystem | None:
        if self.file.symbols:
            return parse_system("none")
        if self.file.units is None:
            return None
        with within("units"):
            return parse_system(self.file.units)

    def _choose_stand_ins(self) -> None:
        """Find values of the symbols at which every model is sound. The file is then read in symbols."""
        nothing = frozenset[str]()
        for stand_ins in candidates(self.file.symbols):
            self.stand_ins = stand_ins
            try:
                models, constraints = self._read(self._scope_for(Assumption(nothing, nothing, nothing)))
                for model in models.values():
                    require_sound(model.graph, self.stand_ins, constraints)
            except GraderError as error:
                refusal = error
            else:
                self._is_in_symbols = True
                return
        raise refusal

    def _check_statement(self) -> None:
        textbook = {name: parameter.textbook for name, parameter in self.parameters.items()}
        for words in self.word_combinations({}):
            with within("statement"):
                markup.check(self.statement.render(textbook | self._named(words)))

    def _doubt_tested_numbers(self, scope: Scope) -> None:
        for name in self.statement.tested_numbers:
            with within("statement"):
                scope.doubt(
                    f"an {{% if %}} cannot test {name}, which is a number. "
                    "Test a parameter whose choices are words."
                )

    def _named(self, words: Words) -> dict[str, str]:
        return dict(zip(self.word_names, words, strict=True))

    def _scope_for(self, assumption: Assumption) -> Scope:
        symbols = {}
        textbook = {}
        for name, parameter in self.parameters.items():
            if parameter.is_text:
                continue
            is_level = name in assumption.levels
            dimensions = dimensions_of(dimension_in(parameter.unit, is_level))
            math = markup.symbol_for(name)
            symbols[name] = Name(
                dimensions, name, Source.PARAMETER, math, parameter.unit, largest=parameter.largest
            )
            textbook[name] = parameter.to_si(np.array([parameter.textbook]), is_level)
        for name, value in self.stand_ins.items():
            symbols[name] = Name(dimensions_of(NUMBER), name, Source.PARAMETER, markup.symbol_for(name))
            textbook[name] = value
        settled = set(assumption.settled)
        return Scope(
            symbols, self.units, textbook, assumption.is_lenient, settled, assumption.differences_by_default
        )

    def _read(self, scope: Scope) -> tuple[dict[Words, _Model], list[Expression]]:
        """Read every expression of the file: the model for each combination of words, and the constraints."""
        for name, symbol in scope.symbols.items():
            with within(f"parameters.{name}"):
                scope.require_no_unit(symbol.unit)
        self._doubt_tested_numbers(scope)
        models = {words: self._model(self._named(words), scope) for words in self.word_combinations({})}
        return models, self._constraints(scope)

    def _constraints(self, scope: Scope) -> list[Expression]:
        constraints = []
        for index, text in enumerate(self.file.constraints, 1):
            with within(f"constraints[{index}]"):
                constraints.append(self._constraint(text, scope))
        return constraints

    def _constraint(self, text: str, scope: Scope) -> Expression:
        constraint = compile_condition(text, scope)
        is_drawn = any(name in self.stand_ins or self.parameters[name].count > 1 for name in constraint.names)
        if not (is_drawn or constraint(scope.textbook, 1).all()):
            scope.doubt(
                f"'{text}' is false, and nothing in it is drawn. Correct it or the values, or give one of "
                "its parameters a range."
            )
        return constraint

    def _analysed(
        self, analysis: str, table: dict[str, Any], scope: Scope, units: UnitSystem | None = None
    ) -> tuple[Graph, Mapping[str, Name]]:
        """Build the graph of one model, and return it with the parameters that it takes as levels."""
        kind, build = family(analysis)
        first_tree = len(scope.trees)
        scope.is_on_one_scale = analysis in ON_ONE_SCALE
        model = validated(kind, table, "model", scope)
        if units is None:
            usual = model.usual_units()
            units = replace(self.units, scale=self.units.scale or usual.scale) if self.units else usual
        with within("model"):
            graph = build(model, units)
            trees = scope.trees[first_tree:]
            levels = settle_one_scale(graph, trees, self.parameters, scope) if scope.is_on_one_scale else {}
            if self._is_in_symbols:
                # SymPy is slow to import, and few problems need it.
                from grader.specs.symbols import solve_in_symbols

                solve_in_symbols(graph, analysis, model, self.stand_ins, self._constraints(scope))
        scope.is_on_one_scale = False
        return graph, levels

    def _joined_cases(
        self, common: dict[str, Any], words: dict[str, str], scope: Scope
    ) -> tuple[Graph, Mapping[str, Name]]:
        """Build each case in the units of the first, and join them."""
        cases: list[Case] = []
        levels: dict[str, Name] = {}
        for case in self.file.cases:
            with within(f"case {case.name}"):
                table = common | self._resolved(case.model, words)
                units = cases[0].graph.units if cases else None
                graph, own_levels = self._analysed(case.analysis or self.file.analysis, table, scope, units)
            cases.append(Case(case.name, case.title or case.name.replace("_", " "), graph))
            levels |= own_levels
        quantities = list(compared(self.file.compare, cases, scope))
        kept_apart = [label for comparison in self.file.compare for label in comparison.labels]
        graph = join(cases, scope.textbook, kept_apart)
        graph.compared = quantities
        return graph, levels

    def _model(self, words: dict[str, str], scope: Scope) -> _Model:
        with within("model"):
            table = self._resolved(self.file.model, words)
        first_tree = len(scope.trees)
        if self.file.cases:
            graph, levels = self._joined_cases(table, words, scope)
        else:
            graph, levels = self._analysed(self.file.analysis, table, scope)
        trees = scope.trees[first_tree:]
        numbers = (leaf for tree in trees for leaf in leaves_of(tree) if isinstance(leaf, Quantity))
        constants = list(dict.fromkeys(number.given for number in numbers if not number.bare))
        OwnSteps(graph, scope, {**scope.symbols, **levels}).add(self.file.steps)
        if self._is_in_symbols:
            graph.withdraw_numbers()
        for part in self.file.parts:
            step = graph.asked(part.step)
            if step and step.check_unit:
                with within(f"step {step.label}"):
                    step.check_unit(part.unit)
        return _Model(graph, constants, list(self._exact_answers(graph, words, scope)))

    def word_combinations(self, fixed: Mapping[str, Any]) -> Iterator[Words]:
        return product(
            *([fixed[name]] if name in fixed else self.parameters[name].options for name in self.word_names)
        )

    def graph(self, words: Words) -> Graph:
        return self._models[words].graph

    def exact_answers(self, words: Words) -> list[tuple[Exact, list[Expression]]]:
        return self._models[words].exact

    def givens(self, values: Mapping[str, Any]) -> list[tuple[str, Given]]:
        """List the numeric parameters under their symbols, and then the model's numbers with units."""
        if self.stand_ins:
            return []
        found = []
        for name, symbol in self.symbols.items():
            is_level = name in self.levels
            # A value in kelvin may be meant for absolute use, unless the model takes it as a temperature.
            is_convertible = not is_level or is_on_a_scale(symbol) or name in self._scope.settled
            found.append((symbol.math, Given(values[name], symbol.unit, is_level, is_convertible)))
        words = tuple(values[name] for name in self.word_names)
        return found + [("", constant) for constant in self._models[words].constants]

    def _resolved(self, item: Any, words: dict[str, str]) -> Any:
        """Return the model with word parameters filled in, and without the items whose `when` fails."""
        if isinstance(item, dict) and item.keys() == {"value", "when"}:
            return self._resolved(item["value"], words)
        if isinstance(item, dict):
            table = {key: value for key, value in item.items() if key != "when"}
            return {
                key: value if key == "solve" else self._resolved(value, words) for key, value in table.items()
            }
        if isinstance(item, list):
            kept = (
                entry
                for entry in item
                if not isinstance(entry, dict) or self._applies(entry.get("when", {}), words)
            )
            return [self._resolved(entry, words) for entry in kept]
        return words.get(item, item) if isinstance(item, str) else item

    def _applies(self, when: Any, words: dict[str, str]) -> bool:
        if not isinstance(when, dict) or any(
            name not in words or word not in self.parameters[name].options for name, word in when.items()
        ):
            raise GraderError(
                f'when = {when} names no word choice. Write it like when = {{mass = "lumped"}}.'
            )
        return all(words[name] == word for name, word in when.items())

    def _exact_answers(
        self, graph: Graph, words: dict[str, str], scope: Scope
    ) -> Iterator[tuple[Exact, list[Expression]]]:
        for index, exact in enumerate(self.file.exact, 1):
            with within(f"exact[{index}]"):
                if not self._applies(exact.when, words):
                    continue
                step = graph.asked(exact.step)
                if step is None or step.columns:
                    labels = [step.label for step in graph.steps.values() if step.title and not step.columns]
                    raise GraderError(
                        f"'{exact.step}' is not a number or vector step. {suggest(exact.step, labels)}"
                    )
                entries = zip(exact.values, step.dimensions, strict=False)
                values = [compile_expression(text, scope, dimension) for text, dimension in entries]
            yield exact, values


def load_problem(
    reference: str, notices: list[str], folder: Path = Path(), issued_text: str | None = None
) -> Problem:
    """Read a problem by its library name, or by its path from `folder`.

    `issued_text` is the text of the problem that an exam has already issued under this reference.
    """
    paths = library_paths()
    path = paths.get(reference) or folder / reference.replace("\\", "/")
    if not reference.lower().endswith(".toml") and not (len(reference) < 200 and path.is_file()):
        raise GraderError(
            f"'{reference}' is neither a library problem nor a .toml file. {suggest(reference, paths)}"
        )
    text = read_text(path, notices)
    problem = Problem(reference if reference in paths else str(path), text, is_issued=text == issued_text)
    notices.extend(notice for notice in problem.notices if notice not in notices)
    if problem.file.picture:
        with within(f"{path}: picture"):
            problem.picture = load_picture(path.parent / problem.file.picture.replace("\\", "/"))
    return problem
