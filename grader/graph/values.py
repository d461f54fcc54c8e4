"""A graph evaluated, for a whole class or for one student."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from grader.expressions.compiling import Expression, Show
from grader.expressions.numeric import evaluate
from grader.expressions.scope import Parameters
from grader.expressions.tree import Name, Node, Source
from grader.fem.system import Array
from grader.graph.links import Links
from grader.graph.steps import Compute, Edits, Graph, Role, Rows
from grader.notation.terms import Term
from grader.units.systems import UnitSystem


class Values:
    """A graph evaluated for many variants at once. Each step is computed when first read.

    A parameter is read as `$name`, so that it can be edited as a step can. Values that are derived
    from others share with them all that the change does not reach.
    """

    def __init__(self, graph: Graph, parameters: Parameters, count: int) -> None:
        self.graph = graph
        self.parameters = parameters
        self.count = count
        self.overrides: Mapping[Node, Any] = {}  # other values for numbers that are written in the model
        self._edits: Sequence[Edits] = ()
        self._pins: Mapping[str, Array] = {}  # NaN where an entry is left to be computed
        self._known: dict[str, Array] = {}
        self._source: Values | None = None  # the values that these are derived from
        self._rows: Rows | None = None  # which variants of the source these are, if not all
        self._stale: Collection[str] = ()  # the steps that may differ from the source's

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
        """Store a step's value, taking it from the source where the source's still holds."""
        if self._source and self._rows is None and name not in self._stale:
            self._known[name] = self._source[name]
            return
        inherited = self._inherited(name)
        if inherited is not None:
            self._known[name] = inherited
            return
        pin = self._pins.get(name)
        if pin is not None and not np.isnan(pin).any():
            self._known[name] = pin
            return
        if name.startswith("$"):
            self._known[name] = self.parameters[name[1:]]
        else:
            self._known[name] = self.graph.steps[name].compute(self)
        # The value is stored before each edit, so that the edit can read the value that it replaces.
        for edits in self._edits:
            if name in edits:
                self._known[name] = edits[name](self)
        if pin is not None:
            self._known[name] = np.where(np.isnan(pin), self._known[name], pin)

    def _inherited(self, name: str) -> Array | None:
        """Return the value that a source has worked out already, if there is one and it still holds."""
        if not self._source or name in self._stale:
            return None
        found = self._source._known.get(name)
        if found is None:
            found = self._source._inherited(name)
        if found is None or self._rows is None:
            return found
        return found[self._rows]

    def read(self, leaf: Name) -> Array:
        """Return the value of a parameter or a step that an expression names."""
        stored = self[f"${leaf.name}" if leaf.source is Source.PARAMETER else leaf.name]
        return stored + leaf.zero if leaf.zero else stored

    def of(self, expression: Expression | float | None) -> Array:
        """Return a value of the model for each variant. None is zero."""
        if isinstance(expression, Expression):
            return self.of_tree(expression.tree)
        return np.full(self.count, float(expression or 0))

    def of_tree(self, tree: Node) -> Array:
        """Work out a formula of the parameters and steps. The shape is (variants, *its own shape)."""
        return np.broadcast_to(evaluate(tree, self.read, self.overrides), (self.count, *tree.shape))

    def along(self, profile: Expression, x: Array) -> Array:
        """Work out a function of x at places of shape (variants, points)."""

        def read(leaf: Name) -> Array:
            return x.T if leaf.source is Source.VARIABLE else self.read(leaf)

        return np.broadcast_to(evaluate(profile.tree, read), x.T.shape).T

    def _derived(self, changed: Iterable[str]) -> "Values":
        """Return a copy that works out afresh the changed steps and all that is computed from them."""
        derived = Values(self.graph, self.parameters, self.count)
        derived._edits = self._edits
        derived._pins = self._pins
        derived._source = self
        derived._stale = self.links.downstream(frozenset(changed))
        return derived

    def edited(self, *edits: Edits) -> "Values":
        """Return the values with these edits made in order, after any that were made already."""
        derived = self._derived(chain.from_iterable(edits))
        derived._edits = [*self._edits, *edits]
        return derived

    def side_by_side(self, alternatives: Sequence[Edits]) -> "Values":
        """Repeat the variants in a block for each alternative.

        The alternatives must all edit the same steps, or all edit nothing but parameters.
        """
        if len(alternatives) == 1:
            return self.edited(*alternatives)

        def edit(name: str, _: Values) -> Array:
            return np.concatenate([alone[name] for alone in each_alone])

        each_alone = [self._with(edits) for edits in alternatives]
        copies = self.only(np.tile(np.arange(self.count), len(alternatives)))
        return copies.edited({name: partial(edit, name) for name in set().union(*alternatives)})

    def _with(self, edits: Edits) -> "Values":
        """Make edits as `edited` does. A single one starts from the value that is known already."""
        edited = self.edited(edits)
        if len(edits) == 1:
            with np.errstate(all="ignore"):
                edited._known |= {name: edit(self) for name, edit in edits.items()}
        return edited

    def pinned(self, pins: Mapping[str, Array]) -> "Values":
        """Return the values with some steps set outright. An entry whose pin is NaN stays as it was."""
        merged = dict(self._pins)
        for name, pin in pins.items():
            merged[name] = np.where(np.isnan(pin), merged[name], pin) if name in merged else pin
        derived = self._derived(pins)
        derived._pins = merged
        return derived

    def only(self, rows: Rows) -> "Values":
        """Return the values of these variants. A row may be listed more than once."""
        parameters = {name: column[rows] for name, column in self.parameters.items()}
        selected = Values(self.graph, parameters, len(rows))
        selected._edits = self._edits
        selected._pins = {name: pin[rows] for name, pin in self._pins.items()}
        selected._source = self
        selected._rows = rows
        return selected

    @property
    def links(self) -> Links:
        """The dependencies of the graph, which are found once by evaluating it for the first variant."""
        if self.graph.links is None:
            tracer = _Tracer(self.graph, self.parameters)
            for name in self.graph.steps:
                tracer[name]
            self.graph.links = Links(tracer.reads)
        return self.graph.links

    def read_by(self, *computes: Compute) -> frozenset[str]:
        """Return the names that these functions read themselves."""
        tracer = _Tracer(self.graph, self.parameters)
        with np.errstate(all="ignore"):
            for compute in computes:
                compute(tracer)
        return frozenset(tracer.read_directly)


class _Tracer(Values):
    """The values of one variant, which note the names that each step reads."""

    def __init__(self, graph: Graph, parameters: Parameters) -> None:
        first = {name: column[: graph.points] for name, column in parameters.items()}
        super().__init__(graph, first, graph.points)
        self.reads: dict[str, set[str]] = {}
        self.read_directly: set[str] = set()
        self._reading = [self.read_directly]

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
        """This variant as a batch of one."""
        return self.values.only(np.array([self.row]))

    def shown(self, name: str) -> Any:
        """Return a step's value in the problem's units, which are consistent, so that any formula holds."""
        return self.values.graph.steps[name].show(self[name])

    def of(self, expression: Expression | None) -> float:
        """Return a value of the model in SI. None is zero."""
        if expression is None:
            return 0.0
        return float(expression(self.parameters, 1)[0])

    def term(self, expression: Expression, show: Show) -> Term:
        """Return an expression as a printable term, with this variant's numbers put in."""
        with np.errstate(all="ignore"):
            return expression.term(self.parameters, show)

    @property
    def parameters(self) -> Parameters:
        return {name: column[self.row] for name, column in self.values.parameters.items()}
