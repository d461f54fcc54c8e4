"""How freedoms are numbered, and the assembly of K, M and F."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from grader.errors import GraderError
from grader.expressions.compiling import Expression
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Role, Step, authored
from grader.graph.values import Values
from grader.methods.model import Element, Model, Planar
from grader.units.dimensions import FORCE, LENGTH, MOMENT, NUMBER, ROTATION, TIME, Dimension

# Data on single freedoms, such as nodal loads: (node, freedom at that node, value).
Nodal = Sequence[tuple[int, int, Expression | None]]
ELEMENT_STEPS = {"K": "ke", "M": "me", "F": "fe"}


class Term(NamedTuple):
    """An array that is added into K, M or F, and the freedoms at which it is added."""

    array: Array
    freedoms: list[int]


@dataclass(frozen=True)
class Freedom:
    """An unknown at each node, and the load that goes with it."""

    name: str
    sense: str = ""  # the word for its positive direction
    value: Dimension = LENGTH
    load: Dimension = FORCE
    noun: str = "value"  # for its value at one node
    is_authored: bool = False  # the problem's author chose its name

    def step_name(self, label: str) -> str:
        """Return the name in the graph of the unknown, or of one of its entries, that has this label."""
        return authored(label) if self.is_authored else label


U = Freedom("u", "right", noun="displacement u")
V = Freedom("v", "up", noun="displacement v")
W = Freedom("w", "up", noun="displacement w")
THETA = Freedom("theta", "anticlockwise", ROTATION, MOMENT, "rotation")


@dataclass
class Mesh:
    """A mesh numbers the freedoms and assembles on them. A `kind` is K, M, F, or u for the unknowns."""

    graph: Graph
    node_count: int
    elements: Sequence[Element]
    at_node: Sequence[Freedom]
    supports: Nodal = ()
    sliding: Sequence[tuple[int, Expression]] = ()  # nodes that roll on a slope, and its angle

    def __post_init__(self) -> None:
        places = [self.index(node, freedom) for node, freedom, _ in self.supports]
        for (node, _, _), place in zip(self.supports, places, strict=True):
            if places.count(place) > 1:
                raise GraderError(f"node {node} is supported twice. Keep one support.")
        self.graph.mesh = self
        self.held = sorted(places)
        self.free = system.others(self.held, self.size)
        rolling = [self.index(node, axis) for node, _ in self.sliding for axis in (0, 1)]
        self.reacting = sorted(self.held + rolling)
        if len(set(self.reacting)) < len(self.reacting):
            raise GraderError("a node that rolls on a slope has a second support. Keep one.")
        self.graph.given("slopes", [angle for _, angle in self.sliding], ROTATION)
        self.graph.given("prescribed", [self.supports[places.index(place)][2] for place in self.held])
        # For each kind: the steps that are added into it, with their freedoms; which of these belongs
        # to which element; and the freedoms that take a value of their own.
        self.pieces: dict[str, dict[str, list[int]]] = {kind: {} for kind in ELEMENT_STEPS}
        self.element_steps: dict[str, dict[int, str]] = {kind: {} for kind in ELEMENT_STEPS}
        self.nodal_places: dict[str, list[int]] = {}
        self.nodal_values: dict[str, list[tuple[int, Expression]]] = {}  # where the model gives them
        self.unknown = ""  # the step that the working solves the assembled equations for, if there is one

    @property
    def size(self) -> int:
        return self.node_count * len(self.at_node)

    @cached_property
    def names(self) -> list[str]:
        nodes = range(1, self.node_count + 1)
        return [f"{freedom.name}{node}" for node in nodes for freedom in self.at_node]

    def index(self, node: int, freedom: int = 0) -> int:
        return (node - 1) * len(self.at_node) + freedom

    def node(self, index: int) -> int:
        return index // len(self.at_node) + 1

    def freedom(self, index: int) -> Freedom:
        return self.at_node[index % len(self.at_node)]

    def freedoms(self, element: int) -> list[int]:
        at_node = range(len(self.at_node))
        return [self.index(node, freedom) for node in self.elements[element].listed for freedom in at_node]

    def chosen(self, indices: Sequence[int] | None) -> Sequence[int]:
        """Return these freedoms, or all of them if none are given."""
        return range(self.size) if indices is None else indices

    def independent(self) -> list[int]:
        """Return the free freedoms, with a roller's first standing for its movement along the slope."""
        return [
            index for index in self.free if index not in [self.index(node, 1) for node, _ in self.sliding]
        ]

    def following(self, values: Values) -> Array:
        """Return the matrix that gives the free freedoms from the independent ones, for each variant."""
        result = np.tile(np.eye(self.size)[np.ix_(self.free, self.independent())], (values.count, 1, 1))
        for (node, _), angle in zip(self.sliding, values["slopes"].T, strict=True):
            row = self.free.index(self.index(node))
            column = self.independent().index(self.index(node))
            result[:, row : row + 2, column] = np.stack([np.cos(angle), np.sin(angle)], axis=1).round(15)
        return result

    def dimension(self, kind: str, indices: Sequence[int] | None = None) -> Dimension | list[Dimension]:
        """Return the dimensions of a matrix or vector on these freedoms, or on all."""
        freedoms = [self.freedom(index) for index in self.chosen(indices)]
        distinct = dict.fromkeys(freedoms)
        if kind in "KM":
            per_time = TIME**2 if kind == "M" else NUMBER
            pairs = {(a, b): a.load / b.value * per_time for a, b in product(distinct, repeat=2)}
            if len(set(pairs.values())) == 1:
                return pairs[freedoms[0], freedoms[0]]
            return [pairs[a, b] for a in freedoms for b in freedoms]
        dimensions = [freedom.load if kind == "F" else freedom.value for freedom in freedoms]
        return dimensions if len(set(dimensions)) > 1 else dimensions[0]

    def senses(self, indices: Sequence[int] | None = None) -> list[str]:
        return [self.freedom(index).sense for index in self.chosen(indices)]

    def step(self, kind: str, name: str, compute: Compute, freedoms: Sequence[int] | None = None) -> Step:
        """Return a step on these freedoms, or on all, in which case supports may be struck from it."""
        senses = self.senses(freedoms)
        return Step(
            name,
            compute,
            self.dimension(kind, freedoms),
            held=self.held if freedoms is None else (),
            full_size=None if freedoms is None else (self.size, freedoms),
            senses=senses,
            column_senses=senses if kind in "KM" else (),
            role=Role.STIFFNESS if kind == "K" and freedoms is None else None,
            may_be_diagonal=kind == "M",
        )

    def add_piece(self, kind: str, name: str, compute: Compute, freedoms: list[int]) -> None:
        self.pieces[kind][name] = freedoms
        self.graph.add(self.step(kind, name, compute, None if name == kind else freedoms))

    def add_element(self, kind: str, element: int, compute: Compute, alone: bool = False) -> None:
        """Add `ke1`, `me1` or `fe1`. An element that is `alone` in its mesh gives K, M or F itself."""
        name = self.element_steps[kind][element] = kind if alone else f"{ELEMENT_STEPS[kind]}{element + 1}"
        self.add_piece(kind, name, compute, self.freedoms(element))
        self.graph.amend(name, rule=ELEMENT_STEPS[kind], element=element)

    def assemble(self, kind: str, nodal: Nodal = ()) -> None:
        """Add K, M or F, which is the sum of the pieces and of what is put straight on the freedoms."""
        self.nodal_values[kind] = [(self.index(node, at), value) for node, at, value in nodal if value]
        given = [(index, partial(Values.of, expression=value)) for index, value in self.nodal_values[kind]]
        self.assemble_with(kind, given)

    def assemble_with(self, kind: str, nodal: Sequence[tuple[int, Compute]]) -> None:
        if kind in self.pieces[kind]:
            return
        self.nodal_places[kind] = [index for index, _ in nodal]
        self.graph.define(
            f"nodal {kind}",
            lambda v: np.reshape([compute(v) for _, compute in nodal], (len(nodal), v.count)).T,
        )
        self.graph.add(self.step(kind, kind, lambda v: self.added(kind, v, self.terms(kind, v))))

    def terms(self, kind: str, values: Values) -> list[Term]:
        """Return the pieces, and then the nodal values."""
        shape = (-1, 1, 1) if kind in "KM" else (-1, 1)
        nodal = zip(values[f"nodal {kind}"].T, self.nodal_places[kind], strict=True)
        pieces = [Term(values[name], freedoms) for name, freedoms in self.pieces[kind].items()]
        return pieces + [Term(value.reshape(shape), [place]) for value, place in nodal]

    def added(self, kind: str, values: Values, terms: Sequence[Term]) -> Array:
        if not terms:
            return np.zeros((values.count, *[self.size] * (2 if kind in "KM" else 1)))
        return system.assemble([term.array for term in terms], [term.freedoms for term in terms], self.size)


def add_lengths(graph: Graph, nodes: Sequence[Expression], elements: Sequence[Element]) -> None:
    """Add `x` and `L` of a model along one axis."""
    first, last = ([element.nodes[end] - 1 for element in elements] for end in (0, -1))
    graph.given("x", list(nodes), LENGTH)
    graph.define("L", lambda v: system.difference(v["x"][:, last], v["x"][:, first]), LENGTH, Role.LENGTHS)


def add_properties(graph: Graph, elements: Sequence[Element], **dimensions: Dimension) -> None:
    """Add a step for each key, which holds its value in each element, or zero."""
    for key, dimension in dimensions.items():
        graph.given(key, [getattr(element, key) for element in elements], dimension)


def add_rigidity(
    graph: Graph, model: Model, name: str, factors: tuple[str, str], dimension: Dimension
) -> None:
    """Add a step such as EI, which is either given alone or the product of two earlier steps."""
    first, second = factors
    if model.gives(name):
        add_properties(graph, model.elements, **{name: dimension})
        graph.products[name] = factors
    else:
        graph.define(name, lambda v: v[first] * v[second], dimension)


def plane_supports(model: Planar) -> Nodal:
    return [
        (support.node, axis, (support.u, support.v)[axis])
        for support in model.supports
        for axis in (0, 1)
        if support.holds(axis)
    ]


def plane_loads(model: Planar) -> Nodal:
    return [(load.node, axis, (load.fx, load.fy)[axis]) for load in model.loads for axis in (0, 1)]


def sliding_supports(model: Planar) -> list[tuple[int, Expression]]:
    return [(support.node, support.angle) for support in model.supports if support.angle]
