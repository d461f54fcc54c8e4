"""How freedoms are numbered, and the assembly that every analysis shares."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from grader.errors import GraderError
from grader.fem import system
from grader.fem.system import Array
from grader.methods.model import Element
from grader.methods.unit_lists import step_in
from grader.notation.blocks import Block, Equation, Paragraph, Table
from grader.notation.markup import symbol_for
from grader.notation.numbers import number, signed_sum
from grader.steps.conversion import in_unit
from grader.steps.expressions import Expression
from grader.steps.graph import Compute, Explain, Graph, Section, Step, Values, Variant
from grader.steps.working import say, worked

WORKED_ELEMENTS = 8
# Data on single freedoms, such as nodal loads: (node, freedom at that node, value).
Nodal = Sequence[tuple[int, int, Expression | None]]
_KINDS = {
    "K": ("ke", "k", "stiffness matrix"),
    "M": ("me", "m", "mass matrix"),
    "F": ("fe", "f", "load vector"),
}


@dataclass(frozen=True)
class Units:
    """The coherent units that a solution is worked in."""

    length: str = "m"
    stress: str = "Pa"

    @classmethod
    def suiting(cls, length: str, has_mass: bool) -> "Units":
        # N/mm over kg is a classic slip, so anything with mass is worked in metres.
        return cls("mm", "MPa") if length in ("mm", "cm") and not has_mass else cls()

    @property
    def area(self) -> str:
        return f"{self.length}^2"

    @property
    def stiffness(self) -> str:
        return f"N/{self.length}"

    def of_steps(self) -> dict[str, str]:
        return {"K": self.stiffness, "M": "kg", "F": "N", "u": self.length}

    def sentence(self) -> str:
        return f"Numbers are put in as N, {self.length} and {self.stress}."


@dataclass
class Mesh:
    graph: Graph
    node_count: int
    elements: Sequence[Element]
    freedom_names: Sequence[str]
    units: dict[str, str]  # of K, M, F and u
    supports: Nodal = ()
    matrix_noun: str = "stiffness"
    pieces: dict[str, dict[str, list[int]]] = field(default_factory=lambda: {kind: {} for kind in _KINDS})

    def __post_init__(self) -> None:
        places = [self.index(node, freedom) for node, freedom, _ in self.supports]
        if twice := [
            node for (node, _, _), place in zip(self.supports, places, strict=True) if places.count(place) > 1
        ]:
            raise GraderError(f"node {twice[0]} is supported twice. Keep one support.")
        self.held = sorted(places)
        self.free = system.others(self.held, self.size)
        self.graph.given("prescribed", [self.supports[places.index(place)][2] for place in self.held])

    @property
    def size(self) -> int:
        return self.node_count * len(self.freedom_names)

    @cached_property
    def names(self) -> list[str]:
        return [f"{name}{node}" for node in range(1, self.node_count + 1) for name in self.freedom_names]

    def index(self, node: int, freedom: int = 0) -> int:
        return (node - 1) * len(self.freedom_names) + freedom

    def freedoms(self, element: int) -> list[int]:
        each = range(len(self.freedom_names))
        return [self.index(node, freedom) for node in self.elements[element].nodes for freedom in each]

    def labels(self, freedoms: Sequence[int] | None = None) -> list[str]:
        return [
            symbol_for(self.names[index]) for index in (range(self.size) if freedoms is None else freedoms)
        ]

    def powers(self, kind: str, freedoms: Sequence[int] | None = None) -> Array | None:
        """A rotation brings a length into a load or a stiffness, and takes one from a displacement."""
        if "theta" not in self.freedom_names:
            return None
        turns = np.array(range(self.size) if freedoms is None else freedoms) % 2.0
        return np.add.outer(turns, turns) if kind in "KM" else turns if kind == "F" else -turns

    def step(
        self, name: str, compute: Compute, title: str, symbol: str, kind: str, freedoms: Sequence[int]
    ) -> Step:
        """A matrix or vector on the given freedoms. Supports may be struck from the global ones."""
        labels = self.labels(freedoms)
        return step_in(
            name,
            compute,
            title,
            symbol,
            self.units[kind],
            rows=labels,
            columns=labels if kind in "KM" else (),
            powers=self.powers(kind, freedoms),
            held=self.held if name == kind else (),
        )

    def title(self, kind: str) -> str:
        return _KINDS[kind][2].replace("stiffness", self.matrix_noun)

    def add_element(
        self,
        kind: str,
        element: int,
        compute: Compute,
        working: Callable[[Variant, str], Sequence[Block]],
        alone: bool = False,
    ) -> str:
        """`ke1`, `me1` or `fe1`. An element that is `alone` in its mesh gives K, M or F itself."""
        prefix, letter, _ = _KINDS[kind]
        name, symbol = f"{prefix}{element + 1}", rf"\mathbf{{{letter}}}^{{({element + 1})}}"
        title = f"{self.title(kind)} of element {element + 1}"
        if alone:
            name, symbol, title = kind, rf"\mathbf{{{kind}}}", self.title(kind)
        self.pieces[kind][name] = self.freedoms(element)
        step = self.step(name, compute, title, symbol, kind, self.freedoms(element))
        self.graph.add(step, Section.ELEMENTS, worked_for(element, lambda variant: working(variant, name)))
        return name

    def add_assembled(self, kind: str, nodal: Nodal = (), nodal_noun: str = "") -> None:
        """K, M or F: the element pieces, and what is put straight on the freedoms."""
        if kind in self.pieces[kind]:
            return
        pieces, given = self.pieces[kind], f"nodal {kind}"
        places = [self.index(node, freedom) for node, freedom, value in nodal if value]
        self.graph.given(given, [value for _, _, value in nodal if value])
        shape = (-1, 1, 1) if kind in "KM" else (-1, 1)

        def assemble(values: Values) -> Array:
            arrays = [values[name] for name in pieces] + [each.reshape(shape) for each in values[given].T]
            if not arrays:
                return np.zeros((values.count, *[self.size] * (len(shape) - 1)))
            return system.assemble(arrays, [*pieces.values(), *([place] for place in places)], self.size)

        def explain(variant: Variant) -> Iterator[Block]:
            sources = [f"the element {self.title(kind).replace('matrix', 'matrice')}s"] * bool(pieces)
            sources += [f"the {nodal_noun}"] * bool(places)
            if sources:
                yield say(f"Add {' and '.join(sources)} into $\\mathbf{{{kind}}}$, each at its own freedoms.")
            yield from self._shared_entries(variant, kind, places)
            yield from worked(variant, kind)

        title = (
            f"global {self.title(kind)}, before "
            f"{'boundary temperatures' if 'T' in self.freedom_names else 'supports'} are applied"
        )
        step = self.step(kind, assemble, title, rf"\mathbf{{{kind}}}", kind, range(self.size))
        self.graph.add(step, Section.ASSEMBLY, explain)

    def _shared_entries(self, variant: Variant, kind: str, nodal_places: list[int]) -> list[Block]:
        """The sums on the first few freedoms that take more than one contribution."""
        step = self.graph.steps[kind]

        def diagonal(array: Array) -> Array:
            return array.diagonal() if step.columns else array

        per_si = diagonal(in_unit(step, np.ones(step.shape), step.unit))
        terms: list[list[float]] = [[] for _ in range(self.size)]
        for name, freedoms in self.pieces[kind].items():
            for freedom, value in zip(freedoms, diagonal(variant[name]), strict=True):
                terms[freedom].append(value)
        for freedom, value in zip(nodal_places, variant[f"nodal {kind}"], strict=True):
            terms[freedom].append(value)
        sums: list[Block] = []
        for place, (values, scale) in enumerate(zip(terms, per_si, strict=True), 1):
            if np.count_nonzero(values) > 1:
                entry = f"{kind}_{{{place},{place}}}" if step.columns else f"F_{{{place}}}"
                added = signed_sum(number(value * scale) for value in values if value)
                total = number(diagonal(variant[kind])[place - 1] * scale)
                sums.append(Equation([f"{entry} = {added}", f"= {total}"]))
        return sums[:3]

    def describe(self, columns: dict[str, Callable[[Variant, int], str]], note: str = "") -> None:
        """The discretisation: a row per element."""

        def explain(variant: Variant) -> Iterator[Block]:
            each = " and ".join(f"${symbol_for(name)}$" for name in self.freedom_names)
            count = len(self.elements)
            yield say(
                f"The model has {self.node_count} nodes and {count} element{'s' * (count > 1)}. "
                f"With {each} at each node there are {self.size} freedoms. {note}"
            )
            for first in range(0, count, 30):
                yield Table(
                    ["Element", "Nodes", *columns],
                    [
                        [str(index + 1), ", ".join(map(str, self.elements[index].nodes))]
                        + [cell(variant, index) for cell in columns.values()]
                        for index in range(first, min(first + 30, count))
                    ],
                )
            if count > WORKED_ELEMENTS:
                yield Paragraph(f"The first {WORKED_ELEMENTS} elements are worked; the rest go the same way.")

        self.graph.tell(Section.MESH, explain)


def worked_for(element: int, explain: Explain) -> Explain | None:
    return explain if element < WORKED_ELEMENTS else None


def add_lengths(
    graph: Graph, nodes: Sequence[Expression], elements: Sequence[Element], springs: Sequence[int] = ()
) -> None:
    """`x` and `L` of a model along one axis, whose elements must run forwards."""
    first, last = ([element.nodes[end] - 1 for element in elements] for end in (0, -1))
    graph.given("x", list(nodes))
    graph.define("L", lambda v: system.difference(v["x"][:, last], v["x"][:, first]))
    for index, (start, end) in enumerate(zip(first, last, strict=True)):
        if index not in springs:
            graph.require(
                lambda v, index=index: v["L"][:, index] > 0,  # type: ignore[misc]
                f"element {index + 1} has a zero or negative length, from x = {nodes[start].text} to "
                f"x = {nodes[end].text}. Make the length positive, "
                "and list its nodes in order of increasing x.",
            )
