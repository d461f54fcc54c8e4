"""A problem as an exam asks it, and its variants evaluated in batches."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grader.errors import GraderError, suggest, within
from grader.graph.conversion import conversion
from grader.graph.entries import add_entry, read_entry
from grader.graph.steps import Graph, Mask, Match, Rows, throughout
from grader.graph.values import Values, Variant
from grader.specs.parts import Part, Tolerance
from grader.specs.problem import Problem, Words
from grader.specs.sections import GIVEN

# Array entries that one batch may hold at once, over all its steps.
_BATCH_ENTRIES = 4_000_000
# An allowance, in entries for each variant, for the steps that declare no shape.
_UNCOUNTED_ENTRIES = 100
_SUBSCRIPTED = re.compile(r"(?P<whole>[A-Za-z]+)_?(?P<row>[1-9])[_,]?(?P<column>[1-9])")


@dataclass(frozen=True)
class Draws:
    """The values drawn for some variants, with a row for each variant.

    There is a column for each parameter, in its printed unit, and for each part's order of choices.
    """

    columns: dict[str, NDArray[Any]]
    count: int

    def only(self, rows: Rows | Mask) -> "Draws":
        columns = {name: column[rows] for name, column in self.columns.items()}
        return Draws(columns, len(np.arange(self.count)[rows]))

    def row(self, index: int) -> dict[str, Any]:
        return {name: column[index] for name, column in self.columns.items()}

    @property
    def given(self) -> Mask:
        """A mask of the students whose paper has the question."""
        return self.columns[GIVEN] == 1 if GIVEN in self.columns else np.ones(self.count, dtype=bool)

    def then(self, more: "Draws") -> "Draws":
        """Return these rows followed by those of `more`."""
        if not self.count:
            return more
        joined = {name: np.concatenate([column, more.columns[name]]) for name, column in self.columns.items()}
        return Draws(joined, self.count + more.count)

    @classmethod
    def of(cls, columns: Mapping[str, Sequence[Any]], count: int) -> "Draws":
        """Make draws from plain lists, each of words or of numbers."""
        arrays = {}
        for name, values in columns.items():
            holds_words = bool(values) and isinstance(values[0], str)
            arrays[name] = np.array(values, dtype=object if holds_words else float)
        return cls(arrays, count)


@dataclass(frozen=True)
class Question:
    """A problem with the parts that an exam asks of it, and the parameters that the exam fixes."""

    id: str
    problem: Problem
    parts: Sequence[Part]
    fixed: Mapping[str, Any] = field(default_factory=dict)

    @property
    def marks(self) -> float:
        return round(sum(part.marks for part in self.parts), 6)

    @property
    def has_numbers(self) -> bool:
        """Whether it is worked in numbers. One that is not, such as a derivation, need not vary."""
        return bool(self.graphs[0].steps) and not self.problem.stand_ins

    @cached_property
    def graphs(self) -> list[Graph]:
        """A graph for each combination of the word parameters that are not fixed."""
        return [self.problem.graph(words) for words in self.problem.word_combinations(self.fixed)]

    def checked(self) -> "Question":
        """Refuse parts that some variant lacks, or whose unit or tolerance does not suit.

        A part that asks for one entry of a step becomes a step of the graphs here.
        """
        names = [part.name.lower() for part in self.parts]
        for part in self.parts:
            with within(f"part {part.entry or part.name}"):
                if names.count(part.name.lower()) > 1:
                    raise GraderError("it is asked twice, perhaps in another case. Keep one, or rename one.")
                if part.step:
                    for graph in self.graphs:
                        self._check_step(part, graph)
        return self

    def _check_step(self, part: Part, graph: Graph) -> None:
        wanted = part.entry.whole if part.entry else part.name
        if wanted not in graph.askable():
            if any(wanted in other.askable() for other in self.graphs):
                word_names = " and ".join(self.problem.word_names)
                raise GraderError(f"only some variants have this step. Fix {word_names}.")
            if wanted in graph.unavailable:
                raise GraderError(graph.unavailable[wanted])
            raise GraderError(f"the analysis has no such step. {_step_hint(wanted, graph.askable())}")
        if part.entry:
            add_entry(graph, part.entry)
        step = graph.asked(part.name)
        tolerance = part.tolerance or Tolerance()
        if step and not conversion(step, part.unit_of(step)).complete:
            raise GraderError(
                f"its entries differ in dimension. List a unit for each kind, like '{step.unit}'."
            )
        if step and step.check_unit:
            step.check_unit(part.unit)
        if tolerance.kind != "relative" and (not step or step.match is Match.MODE):
            raise GraderError('modes and formulas take a relative tolerance. Write one like "2%".')
        if step and tolerance.unit:
            conversion(step, tolerance.unit)  # This refuses a unit of the wrong dimension.

    def textbook(self) -> Draws:
        """Return the one variant that has the textbook values, with its choices in their written order."""
        values = {name: parameter.textbook for name, parameter in self.problem.parameters.items()}
        values.update(self.fixed)
        for part in self.parts:
            if part.choices:
                values[part.order_column] = "123456789"[: len(part.choices)]
        return Draws.of({name: [value] for name, value in values.items()}, 1)

    def restored(self, columns: Mapping[str, Sequence[Any]], count: int) -> Draws:
        """Return the values that an issued exam has stored."""
        stored = dict(columns)
        for name in self.problem.symbols.keys() - self.problem.stand_ins.keys():
            # Format 1 may hold a constant such as pi/4 as the word that it was once taken for.
            if count and isinstance(stored[name][0], str):
                stored[name] = [self.problem.parameters[name].read(word, False) for word in stored[name]]
        return Draws.of(stored, count)

    def in_si(self, draws: Draws) -> dict[str, NDArray[Any]]:
        """Return the column of each numeric parameter in SI."""
        problem = self.problem
        if problem.stand_ins:
            return {name: value.repeat(draws.count) for name, value in problem.stand_ins.items()}
        return {
            name: problem.parameters[name].to_si(draws.columns[name], name in problem.levels)
            for name in problem.symbols
        }

    def words(self, draws: Draws, row: int) -> Words:
        """Return one variant's word parameters, which choose its graph."""
        return tuple(draws.columns[name][row] for name in self.problem.word_names)

    def batches(self, draws: Draws) -> Iterator[tuple[Rows, Values]]:
        """Yield the variants in batches that share a graph, each with the rows of `draws` that it holds."""
        si = self.in_si(draws)
        for words in self.problem.word_combinations(self.fixed):
            alike = np.ones(draws.count, dtype=bool)
            for name, word in zip(self.problem.word_names, words, strict=True):
                alike &= draws.columns[name] == word
            alike_rows = np.flatnonzero(alike)
            graph = self.problem.graph(words)
            entries = _UNCOUNTED_ENTRIES + sum(step.size for step in graph.steps.values())
            batch_size = max(1, _BATCH_ENTRIES // entries)
            for start in range(0, len(alike_rows), batch_size):
                rows = alike_rows[start : start + batch_size]
                yield rows, Values(graph, {name: column[rows] for name, column in si.items()}, len(rows))

    def variants(self, draws: Draws) -> list[Variant]:
        """Return a variant for each row of `draws`, in order."""
        by_row = {}
        for rows, values in self.batches(draws):
            for place, row in enumerate(rows.tolist()):
                by_row[row] = Variant(values, place)
        return [by_row[row] for row in range(draws.count)]

    def faults(self, values: Values) -> Iterator[tuple[Mask, Callable[[Variant], str]]]:
        """Yield each reason for having no solution: the variants that it applies to, and how to word it."""
        for name, parameter in self.problem.parameters.items():
            if parameter.positive:
                yield ~(values.parameters[name] > 0), partial(_not_positive, name)
        for requirement in values.graph.requirements:
            yield requirement.broken(values), requirement.explain
        needed: set[str] = set()
        for part in self.parts:
            if asked := values.graph.asked(part.step):
                needed |= values.links.upstream(asked.name)
        for name, step in values.graph.steps.items():
            if step.title and name in needed:
                yield ~throughout(np.isfinite(values[name])), partial(_not_finite, step.label)

    def require_solvable(self, draws: Draws) -> None:
        """Refuse the draws if any variant has no solution, and say why."""
        for _, values in self.batches(draws):
            for broken, explain in self.faults(values):
                if broken.any():
                    first = Variant(values, int(broken.argmax()))
                    raise GraderError(f"{self.problem.label}: {explain(first)}")


def _step_hint(wrong: str, known: Collection[str]) -> str:
    """Offer an entry of a matrix for a name such as K23, and otherwise the nearest name."""
    found = _SUBSCRIPTED.fullmatch(wrong)
    # The steps of nodes and elements are numbered, so u12 beside u1 is no entry of u.
    if found and found["whole"] in known and f"{found['whole']}1" not in known:
        return (
            f"For one entry of {found['whole']}, write '{found['whole']}[{found['row']}, {found['column']}]'."
        )
    return suggest(wrong, known)


def _not_positive(name: str, _: Variant) -> str:
    return f"{name} must be positive. Change its value."


def _not_finite(label: str, _: Variant) -> str:
    return f"{label} has no finite value. Check for a division by zero, a negative root or a loose node."


def read_fixed(problem: Problem, texts: Mapping[str, str | float]) -> dict[str, Any]:
    """Read the values at which an exam or a caller fixes some of the parameters."""
    fixed = {}
    for name, text in texts.items():
        if name not in problem.parameters:
            raise GraderError(f"'{name}' is not a parameter. {suggest(name, problem.parameters)}")
        with within(name):
            fixed[name] = problem.parameters[name].read(str(text), name in problem.levels)
    return fixed


def find_part(problem: Problem, name: str) -> Part:
    """Return the problem's own part of this name, or else a part that asks for that step or entry.

    The name may be in another case, where nothing has it exactly.
    """
    if entry := read_entry(name):
        entry = replace(entry, whole=find_part(problem, entry.whole).name)
        own = (part for part in problem.file.parts if part.entry == entry)
        return next(own, Part(step=str(entry)))
    parts = {part.name: part for part in problem.file.parts}
    for words in problem.word_combinations({}):
        graph = problem.graph(words)
        # A step that the data do not give is refused later, with the cure.
        for label in [*graph.askable(), *graph.unavailable]:
            parts.setdefault(label, Part(step=label))
    in_any_case = (part for label, part in parts.items() if label.lower() == name.lower())
    found = parts.get(name) or next(in_any_case, None)
    if found is None:
        raise GraderError(f"there is no part or step '{name}'. {_step_hint(name, parts)}")
    return found
