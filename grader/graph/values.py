"""A graph evaluated, for a whole class or for one student."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from grader.expressions.compiling import Expression, Show
from grader.expressions.numeric import evaluate
from grader.expressions.scope import Parameters
from grader.expressions.tree import Name, Node, Source
from grader.fem.system import Array
from grader.graph.links import Links
from grader.graph.steps import Edits, Graph, Role, Rows
from grader.notation.terms import Term
from grader.units.systems import UnitSystem


class Values:
    """A graph evaluated for many variants at once. Each step is computed when first read.

    A parameter is read as `$name`, so that it can be edited as a step can. Values that are derived
    from others share with them all that the change does not reach.
    """

    def __init__(self, graph: Graph, parameters: Parameters, count: int) -> None:
        self.graph, self.parameters, self.count = graph, parameters, count
        self._edits: Sequence[Edits] = ()
        self._pins: Mapping[str, Array] = {}  # NaN where an entry is left to be computed
        self._known: dict[str, Array] = {}
        self._source: Values | None = None
        self._rows: Rows | None = None  # of the source
        self._stale: Collection[str] = ()

    def __getitem__(self, name: str) -> Array:
        if name not in self._known:
            # Unsound variants and students' own values give NaN, which callers look for.
            with np.errstate(all="ignore"):
                self._work_out(name)
        return self._known[name]

    def with_role(self, role: Role) -> Array | None:
        """Return the value of the step that has this role, if the graph has one."""
        name = self.graph.name_of(role)
        return self[name] if name else None

    @property
    def span(self) -> Array:
        """A typical length of the model, which is one metre if the model declares none."""
        declared = self.with_role(Role.SPAN)
        return np.ones(self.count) if declared is None else declared

    def _work_out(self, name: str) -> None:
        if self._source and self._rows is None and name not in self._stale:
            self._known[name] = self._source[name]
        elif (found := self._inherited(name)) is not None:
            self._known[name] = found
        elif (pin := self._pins.get(name)) is not None and not np.isnan(pin).any():
            self._known[name] = pin
        else:
            is_parameter = name.startswith("$")
            self._known[name] = (
                self.parameters[name[1:]] if is_parameter else self.graph.steps[name].compute(self)
            )
            for edits in self._edits:
                if name in edits:
                    self._known[name] = edits[name](self)
            if pin is not None:
                self._known[name] = np.where(np.isnan(pin), self._known[name], pin)

    def _inherited(self, name: str) -> Array | None:
        """What a source has worked out already."""
        if not self._source or name in self._stale:
            return None
        found = self._source._known.get(name)
        found = self._source._inherited(name) if found is None else found
        return found if found is None or self._rows is None else found[self._rows]

    def read(self, leaf: Name) -> Array:
        """Return the value of a parameter or a step that an expression names."""
        return self[f"${leaf.name}" if leaf.source is Source.PARAMETER else leaf.name]

    def of(self, expression: Expression | float | None) -> Array:
        """Return a value of the model for each variant. None is zero."""
        if isinstance(expression, Expression):
            return self.of_tree(expression.tree)
        return np.full(self.count, float(expression or 0))

    def of_tree(self, tree: Node) -> Array:
        """Work out a formula of the parameters and steps. The shape is (variants, *its own shape)."""
        return np.broadcast_to(evaluate(tree, self.read), (self.count, *tree.shape))

    def along(self, profile: Expression, x: Array) -> Array:
        """Work out a function of x at places of shape (variants, points)."""

        def read(leaf: Name) -> Array:
            return x.T if leaf.source is Source.VARIABLE else self.read(leaf)

        return np.broadcast_to(evaluate(profile.tree, read), x.T.shape).T

    def _derived(self, changed: Iterable[str]) -> "Values":
        derived = Values(self.graph, self.parameters, self.count)
        derived._edits, derived._pins, derived._source = self._edits, self._pins, self
        derived._stale = self.links.downstream(frozenset(changed))
        return derived

    def edited(self, *edits: Edits) -> "Values":
        derived = self._derived(name for each in edits for name in each)
        derived._edits = [*self._edits, *edits]
        return derived

    def side_by_side(self, alternatives: Sequence[Edits]) -> "Values":
        """The variants once for each alternative, in blocks. All must edit the same steps."""
        if len(alternatives) == 1:
            return self.edited(*alternatives)

        def edit(name: str, values: Values) -> Array:
            blocks = enumerate(each[name](values) for each in alternatives)
            return np.concatenate([block[at * self.count : (at + 1) * self.count] for at, block in blocks])

        copies = self.only(np.tile(np.arange(self.count), len(alternatives)))
        return copies.edited({name: partial(edit, name) for name in alternatives[0]})

    def pinned(self, pins: Mapping[str, Array]) -> "Values":
        """With these values, whatever they would have been. An entry that is NaN stays as it was."""
        derived = self._derived(pins)
        derived._pins = {**self._pins} | {
            name: np.where(np.isnan(pin), self._pins[name], pin) if name in self._pins else pin
            for name, pin in pins.items()
        }
        return derived

    def only(self, rows: Rows) -> "Values":
        some = Values(self.graph, {name: column[rows] for name, column in self.parameters.items()}, len(rows))
        some._edits, some._source, some._rows = self._edits, self, rows
        some._pins = {name: pin[rows] for name, pin in self._pins.items()}
        return some

    @property
    def links(self) -> Links:
        if self.graph.links is None:
            tracer = _Tracer(self.graph, {name: column[:1] for name, column in self.parameters.items()})
            for name in self.graph.steps:
                tracer[name]
            self.graph.links = Links(tracer.reads)
        return self.graph.links


class _Tracer(Values):
    """Notes what each step reads."""

    def __init__(self, graph: Graph, parameters: Parameters) -> None:
        super().__init__(graph, parameters, 1)
        self.reads: dict[str, set[str]] = {}
        self._reading: list[set[str]] = [set()]

    def __getitem__(self, name: str) -> Array:
        self._reading[-1].add(name)
        self._reading.append(self.reads.setdefault(name, set()))
        value = super().__getitem__(name)
        self._reading.pop()
        return value


@dataclass(frozen=True)
class Variant:
    """One row of `Values`: the numbers on one student's sheet."""

    values: Values
    row: int

    def __getitem__(self, name: str) -> Any:
        return self.values[name][self.row]

    @property
    def units(self) -> UnitSystem:
        return self.values.graph.units

    @property
    def alone(self) -> Values:
        return self.values.only(np.array([self.row]))

    def shown(self, name: str) -> Any:
        """In the problem's units. They are consistent, so any formula holds for these numbers too."""
        return self.values.graph.steps[name].show(self[name])

    def of(self, expression: Expression | None) -> float:
        if expression is None:
            return 0.0
        return float(expression(self.parameters, 1)[0])

    def term(self, expression: Expression, show: Show) -> Term:
        with np.errstate(all="ignore"):
            return expression.term(self.parameters, show)

    @property
    def parameters(self) -> Parameters:
        return {name: column[self.row] for name, column in self.values.parameters.items()}
