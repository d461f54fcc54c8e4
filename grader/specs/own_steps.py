"""An author's own `[[steps]]`, added to the graph of any analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Literal

import numpy as np
from pydantic import Field

from grader.errors import GraderError, within
from grader.expressions.angles import is_angle, require_angle
from grader.expressions.counts import Count, count_in, is_mechanical
from grader.expressions.numeric import evaluate
from grader.expressions.operations import substituted
from grader.expressions.parsing import Vocabulary, parse
from grader.expressions.rates import check_rates, check_unit_of_rate, counted_as, names_a_count
from grader.expressions.readings import Kind, Reading, is_level, is_on_a_scale, temperatures_in
from grader.expressions.scope import Scope
from grader.expressions.temperatures import absolute_unit, read_temperatures, rival_readings
from grader.expressions.tree import (
    Name,
    Node,
    Operator,
    Source,
    dimensions_of,
    is_operation,
    names_of,
)
from grader.fem.system import Array
from grader.graph.conversion import conversion, unit_list
from grader.graph.steps import Graph, Match, Section, Step, authored
from grader.graph.values import Values
from grader.methods.model import Table
from grader.notation.markup import check_math, symbol_for
from grader.specs.own_eigenproblems import add_eigen_mistakes, eigenproblems_in, with_eigen_marking
from grader.specs.own_working import explain_step
from grader.specs.reading import Markup
from grader.units.dimensions import NUMBER, TEMPERATURE, TEMPERATURE_CHANGE, Dimension
from grader.units.spellings import Unit, parse_unit

_KINDS = {"level": Kind.LEVEL, "difference": Kind.DIFFERENCE, None: None}


class OwnStep(Table):
    name: str = Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,39}$")
    title: Markup
    formula: str
    unit: str | None = None
    symbol: str = ""
    explanation: Markup = ""
    symbols: bool = False  # it is asked as a formula of the parameters
    kind: Literal["level", "difference"] | None = None  # of a temperature, where the formula does not tell


@dataclass
class OwnSteps:
    """Reads the steps one after another, so that each may use those before it."""

    graph: Graph
    scope: Scope
    parameters: Mapping[str, Name]
    names: dict[str, Name] = field(default_factory=dict)  # that a formula may use
    trees: dict[str, Node] = field(default_factory=dict)  # of the steps so far, by their names in the graph
    only_in_symbols: dict[str, tuple[Step, OwnStep]] = field(default_factory=dict)
    # The steps whose kind is not declared, each in terms of the parameters and of the other steps.
    expansions: dict[Node, Node] = field(default_factory=dict)

    def add(self, steps: Sequence[OwnStep]) -> None:
        if not steps:
            return
        for own in steps:
            self.graph.give_up(own.name)
        self.names = {step.label: self._name_for(step) for step in self.graph.steps.values() if step.title}
        # A parameter comes first where an analysis has a step of its name.
        self.names |= self.parameters
        for own in steps:
            with within(f"step {own.name}"):
                self._add(own)

    def _add(self, own: OwnStep) -> None:
        if self.graph.algebra:
            own = own.model_copy(update={"symbols": True})
        if own.name in (*self.graph.askable(), *self.scope.symbols, "pi"):
            raise GraderError("a parameter, a constant or another step has this name. Choose another.")
        tree = parse(
            own.formula, self.scope, Vocabulary(self.names, "is neither a parameter nor an earlier step")
        )
        if is_operation(tree, Operator.COMPARISON, Operator.LOGIC):
            raise GraderError(f"'{own.formula}' does not fit here. Write a value, not a comparison.")
        reading = self._with_temperatures_read(own, tree)
        step, count = self._with_rates_checked(own, self._step(own, reading), reading)
        if eigenproblems_in(reading.tree) and not own.symbols:
            step = with_eigen_marking(step, reading.tree, self._textbook_so_far())
            add_eigen_mistakes(self.graph, step)
        self.scope.trees.append(reading.tree)
        self.trees[step.name] = reading.tree
        self.names[own.name] = self._name_for(step)
        if step.powers is not None:
            # Where entries differ in dimension, that of a bare zero is not known.
            self.names[own.name] = replace(self.names[own.name], dimensions=reading.tree.dimensions)
        if is_angle(reading.tree) and not step.dimensions[0].own_unit:
            self.names[own.name] = replace(self.names[own.name], unit="rad")
        self.scope.counts[self.names[own.name]] = count
        if not (own.kind or reading.origin):
            self.expansions[self.names[own.name]] = substituted(reading.tree, self.expansions)
        if own.symbols:
            self._add_formula(step, own)
            if not own.symbol:
                # Its name is for the problem file, and need not mean anything to a student.
                self.graph.formulas[own.name] = replace(self.graph.formulas[own.name], asked_as=own.title)
            self.only_in_symbols[step.name] = (step, own)
            return
        self._add_in_numbers(step, own)
        if not conversion(step, step.unit).complete:
            raise GraderError(
                f"its entries differ in dimension. List a unit for each kind, like '{step.system_unit}'."
            )

    def _add_formula(self, step: Step, own: OwnStep) -> None:
        # SymPy is slow to import, and only such steps need it.
        from grader.specs.in_symbols import add_in_symbols
        from grader.specs.symbols import add_own_formula

        if self.graph.algebra:
            add_own_formula(self.graph, step, self.trees[step.name], own.explanation)
        else:
            add_in_symbols(self.graph, self.scope, step, self.trees)

    def _add_in_numbers(self, step: Step, own: OwnStep) -> None:
        """Add a step after any step in symbols that it uses, whose number is then worked but not asked."""
        tree = self.trees[step.name]
        for used in names_of(tree, Source.STEP):
            if used.name in self.only_in_symbols:
                self._add_in_numbers(*self.only_in_symbols.pop(used.name))
        self.graph.add(replace(step, title="") if own.symbols else step)
        trees_so_far = dict(islice(self.trees.items(), step.place + 1))
        explain = partial(explain_step, step, tree, own.explanation, trees_so_far)
        heading = step.title[:1].upper() + step.title[1:].removesuffix(".")
        self.graph.tell(Section.OWN, explain, finds=[step.name], heading=heading)

    def _name_for(self, step: Step) -> Name:
        dimensions = step.dimensions
        if self.scope.is_bare:
            dimensions = [
                Dimension(own_unit="deg" if entry.own_unit == "deg" else "") for entry in dimensions
            ]
        elif step.match is Match.TEMPERATURE:
            dimensions = [TEMPERATURE] * step.size
        has_entry_symbols = not (step.columns or step.entry_noun)
        return Name(
            dimensions_of(dimensions, step.shape),
            step.name,
            Source.STEP,
            _with_case(step.symbol, step),
            step.unit if dimensions[0].is_level else "",
            [_with_case(row, step) for row in step.rows] if has_entry_symbols else (),
            zero=step.zero,
            label=step.label,
        )

    def _sample(self, leaf: Name) -> Array:
        """Return the textbook value of a parameter or an earlier step."""
        if leaf.name in self.only_in_symbols:
            return evaluate(self.trees[leaf.name], self._sample)
        return Values(self.graph, self.scope.textbook, 1).read(leaf)[0]

    def _textbook_so_far(self) -> Values:
        """Return the textbook values of the steps so far, with those that are only asked in symbols."""
        in_symbols = (step for step, _ in self.only_in_symbols.values())
        return Values(self.graph.with_steps(in_symbols), self.scope.textbook, 1)

    def _with_temperatures_read(self, own: OwnStep, tree: Node) -> Reading:
        if tree.dimension != TEMPERATURE:
            if own.kind:
                raise GraderError(
                    "kind tells a temperature level from a difference, and this is neither. Remove it."
                )
            return read_temperatures(tree, own.formula, self.scope, self._sample, Kind.DIFFERENCE)
        return read_temperatures(
            tree, own.formula, self.scope, self._sample, _KINDS[own.kind], self.expansions
        )

    def _step(self, own: OwnStep, reading: Reading) -> Step:
        unit = _one_unit(own.unit)
        tree = reading.tree
        counted = counted_as(reading.in_si, unit)
        dimensions = _dimensions(reading, unit)
        if dimensions[0].own_unit == "rad":
            require_angle(tree, self.scope)
        # The d of a step such as dN may stand for a derivative.
        letter = check_math(own.symbol) or symbol_for(own.name, may_be_change=tree.dimension == TEMPERATURE)
        rows, columns = _labels(tree.shape, letter)
        step = Step(
            authored(own.name),
            partial(Values.of_tree, tree=counted),
            dimensions[0] if len(set(dimensions)) == 1 else dimensions,
            may_be_diagonal=True,
            tree=counted,
            place=len(self.trees),
            label=own.name,
            units=self.graph.units,
            title=own.title,
            symbol=own.symbol or (rf"\boldsymbol{{{letter}}}" if tree.shape else letter),
            rows=rows,
            columns=columns,
            own_unit=own.unit or ("deg" if tree.dimension and tree.dimension.own_unit == "deg" else ""),
        )
        if reading.kind is Kind.LEVEL:
            step = self._as_level(step, reading.in_si)
            if (absolute := absolute_unit(tree)) and not (own.unit or self.scope.is_issued):
                return self._as_absolute(own, step, absolute)
        if tree.dimension == TEMPERATURE and not (own.kind or own.symbols or reading.origin):
            step = replace(step, check_unit=partial(self._check_unit, own, step, reading))
        return step

    def _with_rates_checked(self, own: OwnStep, step: Step, reading: Reading) -> tuple[Step, Count]:
        """Check that a step counts revolutions or radians as its unit does, and say what it counts."""
        unit = _one_unit(own.unit)
        tree = counted_as(reading.in_si, unit)
        count = check_rates(tree, own.formula, self.scope, unit)
        dimension = step.dimensions[0]
        if names_a_count(unit) or is_mechanical(dimension) or dimension.time > 0:
            return step, count_in(unit or Unit(), dimension)
        if own.symbols or step.check_unit:
            return step, count
        if not dimension.own_unit:

            def check_unit(asked: str | None) -> None:
                check_unit_of_rate(tree, count, own.formula, self.scope, unit, _one_unit(asked))

            return replace(step, check_unit=check_unit), count
        # A multiple of a frequency keeps its unit, which is wrong where the factor is 2π.
        if parse_unit(dimension.own_unit).cycles != count.revolutions:
            self.scope.doubt(
                f"'{own.formula}' is no longer in {dimension.own_unit}. Give the step its unit, "
                'such as unit = "rad/s", "Hz", "rad" or "rev".'
            )
        return step, count

    def _as_absolute(self, own: OwnStep, step: Step, unit: str) -> Step:
        """Keep a step such as `T - 0 K` in kelvin. Format 1 asks it on a scale, so a part must say which."""

        def check_unit(asked: str | None) -> None:
            if not asked:
                self.scope.doubt(
                    f"'{own.formula}' could be asked on any scale. Give the step its unit, such as "
                    f'unit = "{unit}" for the absolute temperature.'
                )

        return replace(step, own_unit=unit, check_unit=check_unit)

    def _as_level(self, step: Step, tree: Node) -> Step:
        """A level that is worked in kelvin is asked in the unit of a difference, unless the author says."""
        is_absolute = not any(is_level(leaf) and is_on_a_scale(leaf) for leaf in temperatures_in(tree))
        unit = step.own_unit or (self.graph.units.degree if is_absolute else "")
        is_asked_in_kelvin = is_absolute and not parse_unit(unit).offset
        return replace(
            step,
            match=Match.TEMPERATURE,
            own_unit=unit,
            scale=None if is_asked_in_kelvin else self._given_levels,
        )

    def _given_levels(self, values: Values) -> Array:
        levels = [values.read(leaf) for leaf in self.parameters.values() if is_level(leaf)]
        return np.stack(levels or [values.of(0)], axis=1)

    def _check_unit(self, own: OwnStep, step: Step, reading: Reading, asked: str | None) -> None:
        """Refuse a temperature whose key, in the unit asked, depends on how its formula is read."""
        units = self.graph.units
        whole = replace(reading, tree=substituted(reading.tree, self.expansions))
        unit = parse_unit(asked or step.unit)
        si = Values(self.graph, self.scope.textbook, 1)[step.name].ravel()
        key = si - (unit.offset if reading.kind is Kind.LEVEL else 0)
        is_on_scale = any(map(is_on_a_scale, temperatures_in(whole.tree)))
        for kind, value in rival_readings(whole, self.scope, self._sample):
            usual = units.name(TEMPERATURE if kind is Kind.LEVEL and is_on_scale else TEMPERATURE_CHANGE)
            other = parse_unit(asked or own.unit or usual)
            other_key = value - (other.offset if kind is Kind.LEVEL else 0)
            if other.offset != unit.offset or not np.allclose(other_key, key, equal_nan=True):
                self.scope.doubt(
                    f"'{own.formula}' could be a temperature level or a difference, and the key depends on "
                    'which. Add kind = "level" or kind = "difference" to the step.'
                )
                return


def _with_case(symbol: str, step: Step) -> str:
    """Tell a step's symbol from the same one in another case."""
    return rf"{{{symbol}}}_{{\text{{{step.case.replace('_', ' ')}}}}}" if step.case else symbol


def _one_unit(text: str | None) -> Unit | None:
    """Read the unit of a step or a part, unless it has none or lists several."""
    names = unit_list(text or "")
    return parse_unit(text) if text and len(names) == 1 else None


def _dimensions(reading: Reading, unit: Unit | None) -> list[Dimension]:
    """List the dimension of each entry. The `unit` asked may make it an angle or a frequency."""
    tree = reading.tree
    usual = tree.dimension or (unit.dimension if unit else NUMBER)
    dimensions = [entry or usual for entry in tree.dimensions.flat]
    if not all(entry.differs_only_in_length(usual) for entry in dimensions):
        raise GraderError("its entries are of different kinds. Give each kind a step of its own.")
    if len(set(dimensions)) > 1:
        return dimensions
    if usual == TEMPERATURE:
        usual = TEMPERATURE if reading.kind is Kind.LEVEL else TEMPERATURE_CHANGE
    elif unit and unit.cycles:
        usual = replace(usual, own_unit="rev" if usual == NUMBER else "Hz")
    elif (unit and unit.radians and not is_mechanical(usual)) or usual.own_unit == "deg":
        usual = replace(usual, own_unit="rad" if usual == NUMBER else "rad/s")
    return [usual] * len(dimensions)


def _labels(shape: tuple[int, ...], letter: str) -> tuple[list[str], list[str]]:
    """Return the labels of the rows and of the columns."""
    numbers = [[str(place + 1) for place in range(size)] for size in shape]
    if len(shape) == 2:
        return numbers[0], numbers[1]
    return [f"{{{letter}}}_{{{number}}}" for numbered in numbers for number in numbered], []
