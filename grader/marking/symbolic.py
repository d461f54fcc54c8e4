"""The parts of a question that are answered in symbols, taken through the same stages as the numbers."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from grader.answers.column import BLANK, Column, Fault
from grader.fem.system import Array
from grader.graph.entries import entry_step
from grader.graph.steps import Graph, throughout
from grader.graph.values import Values
from grader.marking.compare.compared import Compared
from grader.marking.compare.formulas import FormulaGauge, FormulaReader, Points, Reading, key_at
from grader.marking.explain import explain
from grader.marking.explain.explanation import Explanation
from grader.marking.explain.suspects import suspects
from grader.marking.invention import Invention, chance_if_honest, find_inventions
from grader.marking.linking import near_the_textbook
from grader.marking.marks import PartMarks
from grader.marking.recording import record
from grader.marking.work import Work
from grader.specs.exam import Marking
from grader.specs.parts import Part, Tolerance
from grader.specs.question import Question
from grader.units.dimensions import NUMBER

# Different scripts are explained together in arrays of about this size.
_ENTRIES_AT_ONCE = 500_000


@dataclass(frozen=True)
class MarkedFormulas:
    """The marks of a batch of students on some parts in symbols, with a row for each student."""

    marks: dict[str, PartMarks] = field(default_factory=dict)
    inventions: list[Invention] = field(default_factory=list)
    chances: dict[str, Array] = field(default_factory=dict)  # that an honest slip gives so plain a formula
    # An author's formulas, at the values on each student's own paper.
    in_numbers: dict[str, Column] = field(default_factory=dict)

    def __or__(self, other: "MarkedFormulas") -> "MarkedFormulas":
        return MarkedFormulas(
            self.marks | other.marks,
            self.inventions + other.inventions,
            self.chances | other.chances,
            self.in_numbers | other.in_numbers,
        )


def mark_formulas(
    question: Question,
    key: Values,
    answers: Mapping[str, Sequence[str]],
    trusted: Collection[int],
    policy: Marking,
) -> MarkedFormulas:
    """Mark a derivation's formulas, and then an author's. `key` is of the marker's linked graph."""
    graph = key.graph
    parts = [part for part in question.parts if part.name in graph.formulas]
    authored = [part for part in parts if graph.formulas[part.name].step]
    derived: dict[Callable[[], Values], list[Part]] = {}
    for part in parts:
        derivation = graph.formulas[part.name].derivation or graph.derivation
        if derivation and part not in authored:
            derived.setdefault(derivation, []).append(part)
    marked = MarkedFormulas()
    for derivation, own in derived.items():
        samples = _with_entries(derivation(), own)
        marked |= _Formulas(question, own, graph, samples, answers).mark(trusted, policy)
    if authored:
        formulas = _Formulas(question, authored, graph, near_the_textbook(question, graph), answers)
        in_numbers = {part.name: formulas.on_own_papers(part, key) for part in authored}
        marked |= replace(formulas.mark(trusted, policy), in_numbers=in_numbers)
    return marked


def _with_entries(samples: Values, parts: Sequence[Part]) -> Values:
    """Return a derivation in numbers with a step for each part that asks for one entry of a formula."""
    graph = samples.graph
    steps = []
    for part in parts:
        if part.entry and (whole := graph.asked(part.entry.whole)):
            steps.append(entry_step(part.entry, whole))
    return Values(graph.with_steps(steps), samples.parameters, samples.count) if steps else samples


class _Script(NamedTuple):
    texts: tuple[str, ...]
    is_trusted: bool  # its follow-through is never withheld


class _Formulas:
    """The answers to some parts whose steps are in one graph, which is evaluated at `samples`."""

    def __init__(
        self,
        question: Question,
        parts: Sequence[Part],
        graph: Graph,
        samples: Values,
        answers: Mapping[str, Sequence[str]],
    ) -> None:
        self.question = question
        self.samples = samples
        self.answers = answers
        self.formulas = {part.name: graph.formulas[part.name] for part in parts}
        self.points = self._in_working_units(samples)
        self.gauges = {part.name: self._gauge(part) for part in parts}
        self.readings: dict[str, dict[str, Reading | Fault]] = {}
        for name, gauge in self.gauges.items():
            reader = FormulaReader(self.formulas[name], gauge)
            self.readings[name] = {text: reader.read(text) for text in set(answers[name])}

    def _gauge(self, part: Part) -> FormulaGauge:
        formula = self.formulas[part.name]
        step = self.samples.graph.asked(part.name)
        assert step
        must_be_given = np.isin(np.arange(formula.size), formula.kept or range(formula.size))
        # A symbol that is short for others is no factor of its own, unless the question lists it.
        names = (name for name in self.points if name in formula.symbols or name not in formula.derived)
        points = {name: self.points[name] for name in names}
        return FormulaGauge(
            step, part.tolerance or Tolerance(), "", np.ones((1, 1)), None, points, must_be_given
        )

    def _in_working_units(self, values: Values) -> Points:
        """Give the symbols the numbers that a student would put in, which matters if a formula is wrong."""
        if not any(formula.step for formula in self.formulas.values()):
            return values.parameters
        units = values.graph.units
        symbols = self.question.problem.symbols
        sizes = {
            name: units.size(replace(symbol.dimension or NUMBER, own_unit=""))
            for name, symbol in symbols.items()
        }
        points = {name: column / sizes[name] for name, column in values.parameters.items()}
        derived = {name: tree for formula in self.formulas.values() for name, tree in formula.derived.items()}
        return points | {name: key_at([tree], points)[:, 0] for name, tree in derived.items()}

    def _sizes(self, name: str, values: Values, points: Points) -> Array:
        """Return what takes each entry of a formula from the working units to those of its step."""
        step = self.gauges[name].step
        ratios = Work(values)[step.name] / key_at(self.formulas[name].key, points)
        return np.where(np.isfinite(ratios) & (ratios != 0), ratios, step.sizes.ravel())

    def mark(self, trusted: Collection[int], policy: Marking) -> MarkedFormulas:
        """Mark each different script once, and give its marks to everyone who wrote it."""
        written = zip(*(self.answers[name] for name in self.formulas), strict=True)
        numbers: dict[_Script, int] = {}
        script_of = np.array(
            [
                numbers.setdefault(_Script(texts, row in trusted), len(numbers))
                for row, texts in enumerate(written)
            ]
        )
        scripts = list(numbers)
        marks = self._marks_of_faults(scripts, policy)
        chances = {name: np.ones(len(scripts)) for name in self.formulas}
        inventions: list[Invention] = []
        off = np.flatnonzero([self._is_off(script) for script in scripts])
        entries = off.size * self.samples.count * sum(formula.size for formula in self.formulas.values())
        for some in filter(len, np.array_split(off, 1 + entries // _ENTRIES_AT_ONCE)):
            explanations = self._explained([scripts[number] for number in some])
            for part in explanations:
                chances[part.step.label][some] = chance_if_honest(part, np.zeros((some.size, 0)))
            found = find_inventions(explanations, {name: chance[some] for name, chance in chances.items()})
            found = [each for each in found if not scripts[some[each.row]].is_trusted]
            for part in explanations:
                withheld = [each.row for each in found if each.is_telling and part.step.label in each.parts]
                is_withheld = np.isin(np.arange(some.size), withheld) & policy.withhold_invented
                record(part, is_withheld, policy, some, marks[part.step.label])
            for each in found:
                inventions += [
                    replace(each, row=row) for row in np.flatnonzero(script_of == some[each.row]).tolist()
                ]
        return MarkedFormulas(
            {name: part_marks.only(script_of) for name, part_marks in marks.items()},
            inventions,
            {name: chance[script_of] for name, chance in chances.items()},
        )

    def _explained(self, scripts: Sequence[_Script]) -> list[Explanation]:
        columns = zip(*(script.texts for script in scripts), strict=True)
        parts = list(map(self._compared, self.formulas, columns))
        key = Work(self.samples, self.samples.count).only(np.zeros(len(scripts), dtype=np.intp))
        return explain(parts, key, suspects(self.question.problem, self.samples))

    def _marks_of_faults(self, scripts: Sequence[_Script], policy: Marking) -> dict[str, PartMarks]:
        marks = {}
        for place, (name, readings) in enumerate(self.readings.items()):
            read = (readings[script.texts[place]] for script in scripts)
            faults = {number: fault for number, fault in enumerate(read) if isinstance(fault, Fault)}
            marks[name] = PartMarks.of_faults(len(scripts), faults, policy.credits)
            marks[name].expected[:] = self.formulas[name].text
        return marks

    def _is_off(self, script: _Script) -> bool:
        read = (readings[text] for readings, text in zip(self.readings.values(), script.texts, strict=True))
        return any(isinstance(reading, Reading) and (reading.errors > 1).any() for reading in read)

    def _compared(self, name: str, texts: Sequence[str]) -> Compared:
        gauge = self.gauges[name]
        key = Work(self.samples, self.samples.count)[gauge.step.name]
        sizes = self._sizes(name, self.samples, self.points)
        expected = key.repeat(len(texts), axis=0)
        given = np.full(expected.shape, np.nan)
        errors = np.full(expected.shape, np.inf)
        readings = [self.readings[name][text] for text in texts]
        for row, reading in enumerate(readings):
            if not isinstance(reading, Reading):
                continue
            if reading.key is not self.formulas[name].key:
                expected[row] = (key_at(reading.key, self.points) * sizes).ravel()
            errors[row] = np.tile(reading.errors, gauge.samples)
            value = (reading.at(self.points) * sizes).ravel()
            # An entry that is right is taken exactly, so that its rounded coefficients lead nowhere.
            given[row] = np.where((errors[row] <= 1) & ~np.isnan(value), expected[row], value)
        is_read = np.array([isinstance(reading, Reading) for reading in readings])
        return Compared(
            gauge, given, np.zeros(len(texts)), is_read, expected, errors, throughout(errors <= 1)
        )

    def on_own_papers(self, part: Part, key: Values) -> Column:
        """Work out each student's formula at their own values, as they would to go on in numbers."""
        points = self._in_working_units(key)
        sizes = self._sizes(part.name, key, points)
        column = Column.of(Work(key)[self.gauges[part.name].step.name].copy())
        rows_of: dict[str, list[int]] = {}
        for row, text in enumerate(self.answers[part.name]):
            rows_of.setdefault(text, []).append(row)
        for text, rows in rows_of.items():
            reading = self.readings[part.name][text]
            if isinstance(reading, Fault) or (reading.errors <= 1).all():
                # A formula that is right does not say which numbers the student put into it.
                column.faults.update(dict.fromkeys(rows, BLANK))
            else:
                own = reading.at({name: values[rows] for name, values in points.items()}) * sizes[rows]
                column.values[rows] = np.where(reading.errors > 1, own, column.values[rows])
        return column
