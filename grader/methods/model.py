"""What all models share: tables with known keys, and numbered nodes and elements."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import Any, ClassVar, Literal, Protocol, Self, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    StrictInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from grader import limits
from grader.errors import GraderError, counted, joined, within
from grader.expressions.angles import is_angle
from grader.expressions.compiling import Expression
from grader.expressions.rates import has_pi
from grader.expressions.scope import Scope
from grader.expressions.tree import Quantity
from grader.methods.fields import Angle, Force, Length, Mass, scope_of
from grader.methods.hints import meant_by, unknown_key
from grader.units.systems import UnitSystem


class Table(BaseModel):
    """A TOML table in which a misspelt key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if isinstance(table, dict):
            cls._refuse_unknown_keys(table, cls.model_fields)
        return table

    @classmethod
    def listed_tables(cls) -> dict[str, type["Table"]]:
        """Return the keys that hold a list of tables, each with the class of those tables."""
        found = {}
        for key, field in cls.model_fields.items():
            for kind in (
                get_args(field.annotation) if get_origin(field.annotation) in (list, Sequence) else ()
            ):
                if isinstance(kind, type) and issubclass(kind, Table):
                    found[key] = kind
        return found

    @classmethod
    def _refuse_unknown_keys(cls, table: dict[str, Any], known: Collection[str]) -> None:
        """Refuse a key that this table lacks, and one that stands in the wrong one of its lists."""
        lists = cls.listed_tables()
        places: dict[str, Collection[str]] = {
            f"the {name}": kind.model_fields for name, kind in lists.items()
        }
        for key in table:
            if key not in known:
                raise GraderError(unknown_key(key, known, places))
        for name, kind in lists.items():
            own = [*kind.model_fields, "nodes"]
            elsewhere = places | {"the table around this one": cls.model_fields}
            items = table[name] if isinstance(table.get(name), list) else []
            for place, item in enumerate(items, 1):
                for key in item if isinstance(item, dict) else ():
                    is_misplaced = key not in own and any(key in keys for keys in elsewhere.values())
                    if is_misplaced and not meant_by(key, kind.model_fields):
                        raise GraderError(
                            f"{name}[{place}]: {unknown_key(key, kind.model_fields, elsewhere)}"
                        )


MassMatrix = Literal["consistent", "lumped"]


class AtNode(Table):
    """A table that belongs to one node, such as a support or a point load."""

    node: StrictInt


class PointMass(AtNode):
    mass: Mass


class Element(Table):
    """A table that lists the nodes of an element. Each family adds the element's properties."""

    node_counts: ClassVar[tuple[int, ...]] = (2,)
    # The end of the message for an element that lists some other number of nodes.
    shape: ClassVar[str] = "an element here joins two nodes. List its two ends."
    # The keys such as EI that may be given alone, each with the keys whose place it takes.
    products: ClassVar[Mapping[str, Sequence[str]]] = {}
    nodes: list[StrictInt]

    @model_validator(mode="after")
    def _product_or_factors(self) -> Self:
        for product, factors in self.products.items():
            given = [key for key in factors if getattr(self, key)]
            if given and getattr(self, product):
                raise GraderError(
                    f"it has both {product} and {joined(given)}. Give the product or its factors."
                )
        return self

    @field_validator("nodes")
    @classmethod
    def _right_count(cls, nodes: list[int]) -> list[int]:
        if len(nodes) not in cls.node_counts:
            raise GraderError(f"it lists {counted(len(nodes), 'node')}, but {cls.shape}")
        return nodes

    @property
    def listed(self) -> list[int]:
        """The nodes in the order of the element's matrices."""
        return self.nodes

    @property
    def order(self) -> list[int]:
        """The position along the element of each of the `listed` nodes."""
        return [self.nodes.index(node) for node in self.listed]

    @property
    def has_mass(self) -> bool:
        density = getattr(self, "rho", None)
        return density is not None and not density.is_zero

    def needs(self, keys: str, why: str) -> None:
        """Refuse the element if it lacks one of these keys, which are separated by spaces."""
        for key in keys.split():
            if getattr(self, key) is None:
                raise GraderError(f"the element on nodes {self.nodes} has no {key}, which {why}. Add it.")


class Loaded(Element):
    """An element that may carry a point load `P` at a distance `a` from its first node."""

    P: Force | None = None
    a: Length | None = None

    @model_validator(mode="after")
    def _is_placed(self) -> Self:
        if self.P or self.a:
            self.needs("P a", "a load inside it needs")
        return self


class Side(Element):
    """One side of a plane element, given by the nodes at its ends."""

    shape = "an edge is one side of an element. List each side as an edge of its own."

    def owners(self, elements: Sequence[Element]) -> list[int]:
        """List the indices of the elements that have this side."""
        return [index for index, element in enumerate(elements) if self._is_side_of(element)]

    def _is_side_of(self, element: Element) -> bool:
        outline = [*element.nodes, element.nodes[0]]
        return any(set(ends) == set(self.nodes) for ends in pairwise(outline))

    def require_outer(self, elements: Sequence[Element]) -> None:
        if len(self.owners(elements)) != 1:
            raise GraderError(f"the edge {self.nodes} is not an outer side of one element. Check its nodes.")


class ModelTable(Table):
    """The `[model]` of a problem file."""

    _scope: Scope = PrivateAttr()

    def model_post_init(self, scope: Any) -> None:
        self._scope = scope

    @property
    def scope(self) -> Scope:
        """The problem's parameters and units, for a family that compiles some of its values itself."""
        return self._scope

    def usual_units(self) -> UnitSystem:
        """Return the units of a file that names none. Issued papers ask in these, so they never change."""
        return UnitSystem()


class Geometry(ModelTable):
    """A model that has nodes, each with a coordinate on every one of its axes."""

    axes: ClassVar[str] = "xy"
    nodes: Sequence[Any]

    @field_validator("nodes", mode="before")
    @classmethod
    def _on_the_axes(cls, nodes: Any) -> Any:
        if not isinstance(nodes, list):
            return nodes
        for place, node in enumerate(nodes, 1):
            if isinstance(node, list) and len(cls.axes) == 1:
                raise GraderError(
                    f"node {place} has {counted(len(node), 'coordinate')}, "
                    "but this analysis runs along one axis. "
                    'Give just the x of each node, like nodes = [0, "L"].'
                )
            if len(cls.axes) == 2 and not (isinstance(node, list) and len(node) == 2):
                raise GraderError(
                    f"node {place} is not a pair, but this analysis lies in a plane. "
                    f'Give [{", ".join(cls.axes)}] of each node, like nodes = [[0, 0], ["a", "b"]].'
                )
        return nodes

    @property
    def length_unit(self) -> str:
        """The unit of the first coordinate that is written with one, or else metres."""
        for node in self.nodes:
            for coordinate in coordinates_of(node):
                if coordinate.unit is not None:
                    return coordinate.unit
        return "m"


def coordinates_of(node: Expression | tuple[Expression, ...]) -> tuple[Expression, ...]:
    """Return the coordinates of a node as a tuple, even if it lies on a single axis."""
    return node if isinstance(node, tuple) else (node,)


def _nodes_named_by(item: object) -> list[int]:
    if isinstance(item, Element):
        return item.nodes
    if isinstance(item, AtNode):
        return [item.node]
    return []


def _one_for_each_node(key: str, items: list[Any]) -> list[Any]:
    """Repeat each table that lists several nodes. The copies come last, so errors name the right place."""
    firsts = []
    copies = []
    for place, item in enumerate(items, 1):
        with within(f"{key}[{place}]"):
            first, *others = _at_each_node(item)
        firsts.append(first)
        copies += others
    return firsts + copies


def _at_each_node(item: Any) -> list[Any]:
    if not isinstance(item, dict) or not ("nodes" in item or isinstance(item.get("node"), list)):
        return [item]
    if {"node", "nodes"} <= item.keys():
        raise GraderError("it has both node and nodes. Keep one.")
    nodes = item["nodes"] if "nodes" in item else item["node"]
    are_numbers = isinstance(nodes, list) and all(type(node) is int for node in nodes)
    if not (are_numbers and 0 < len(set(nodes)) == len(nodes) <= limits.NODES):
        raise GraderError("list each of its nodes once, by number, like nodes = [1, 4].")
    rest = {key: value for key, value in item.items() if key != "nodes"}
    return [rest | {"node": node} for node in nodes]


class Model(Geometry):
    """A mesh of nodes and elements.

    Any key of an element may stand beside `elements`, as the value for all the elements that lack it.
    """

    element_type: ClassVar[type[Element]]
    elements: Sequence[Element]

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any, info: ValidationInfo) -> Any:
        """Replace the check of `Table` with one that also allows the keys of an element."""
        if not isinstance(table, dict):
            return table
        for key, most in (("nodes", limits.NODES), ("elements", limits.ELEMENTS)):
            if isinstance(table.get(key), list) and not 0 < len(table[key]) <= most:
                raise GraderError(
                    f"there are {len(table[key])} {key}; the limit is 1 to {most}. Change the mesh."
                )
        cls._refuse_unknown_keys(table, cls.element_type.model_fields | cls.model_fields)
        return cls.written_out(cls._with_lists_written_out(table), scope_of(info))

    @classmethod
    def _with_lists_written_out(cls, table: dict[str, Any]) -> dict[str, Any]:
        """Make a table of each element that is a plain list, and one for each node that a table lists."""
        table = dict(table)
        if isinstance(table.get("elements"), list):
            table["elements"] = [
                {"nodes": element} if isinstance(element, list) else element for element in table["elements"]
            ]
        for key, kind in cls.listed_tables().items():
            if isinstance(table.get(key), list) and issubclass(kind, AtNode):
                table[key] = _one_for_each_node(key, table[key])
        return table

    @classmethod
    def written_out(cls, table: dict[str, Any], scope: Scope) -> dict[str, Any]:
        """Return the table with the keys that the elements share moved into each of them."""
        shared = {key: value for key, value in table.items() if key not in cls.model_fields}
        table = {key: value for key, value in table.items() if key not in shared}
        elements = table.get("elements")
        if isinstance(elements, list):
            table["elements"] = [
                shared | element if isinstance(element, dict) else element for element in elements
            ]
        return table

    @model_validator(mode="after")
    def _nodes_exist(self) -> Self:
        count = len(self.nodes)
        for key, items in self:
            if not isinstance(items, list):
                continue
            for place, item in enumerate(items, 1):
                named = _nodes_named_by(item)
                if len(set(named)) < len(named) or not all(1 <= node <= count for node in named):
                    # A table that listed several nodes has been repeated, so its place would mislead.
                    culprit = f"{key}[{place}]" if isinstance(item, Element) else f"one of the {key}"
                    raise GraderError(
                        f"{culprit} names node {', '.join(map(str, named))}. "
                        f"Use each node once, from 1 to {count}."
                    )
        used = {node for element in self.elements for node in element.nodes}
        loose = set(range(1, count + 1)) - used
        if loose:
            raise GraderError(f"node {min(loose)} belongs to no element. Join it or remove it.")
        return self

    @model_validator(mode="after")
    def _products_throughout(self) -> Self:
        for product, factors in self.element_type.products.items():
            has_factors = any(getattr(element, factors[0]) for element in self.elements)
            if has_factors and self.gives(product):
                raise GraderError(
                    f"some elements have {product}, and others its factors. Give them all {product}, "
                    f'which may be written like {product} = "{"*".join(product)}".'
                )
        return self

    def gives(self, product: str) -> bool:
        """Say whether the elements have a product such as EI alone, and not its factors."""
        return any(getattr(element, product) for element in self.elements)


class Structure(Model):
    """A model that has stiffness and may have mass, and so can be solved for displacements or modes."""

    solve: Literal["static", "modes", "matrices", "stress", "mass"] = "static"
    mass: MassMatrix | None = None
    modes: StrictInt | None = Field(None, gt=0)
    masses: list[PointMass] = Field(default_factory=list)

    @model_validator(mode="after")
    def _masses_count(self) -> Self:
        has_weight = getattr(self, "gravity", None) and self.solve != "modes"
        if self.masses and (has_weight or not self.mass_matrix):
            raise GraderError(
                "point masses count only in the mass matrix. Give their weight under loads instead."
            )
        return self

    def usual_units(self) -> UnitSystem:
        # N/mm over kg is a classic slip, so anything with mass is worked in metres.
        is_small = self.length_unit in ("mm", "cm") and not self.mass_matrix
        return UnitSystem(length="mm" if is_small else "m")

    @property
    def mass_matrix(self) -> MassMatrix | None:
        """The kind of mass matrix, or None where the problem has no use for one."""
        if self.mass:
            return self.mass
        return "consistent" if self.solve in ("modes", "mass") else None


def at_both_ends(value: Any) -> Any:
    """Take a single value to hold at both ends of an element."""
    return value if isinstance(value, list) else [value, value]


class PlaneSupport(AtNode):
    """A support in a plane. It fixes some directions, moves its node by `u` and `v`, or rolls on a slope."""

    fix: Literal["x", "y", "xy", "r", "z", "rz"] = "xy"
    u: Length | None = None
    v: Length | None = None
    angle: Angle | None = None  # of the slope on which it rolls, anticlockwise from x

    @field_validator("angle")
    @classmethod
    def _says_its_unit(cls, angle: Expression) -> Expression:
        written = angle.tree.bare if isinstance(angle.tree, Quantity) and angle.tree.bare else angle.tree
        if not (angle.is_zero or is_angle(written) or has_pi(written)):
            raise GraderError(
                f"'{angle.text}' could be in degrees or in radians. Give its unit, like 45 deg."
            )
        return angle

    def holds(self, axis: int) -> bool:
        """Say whether the displacement is known along axis 0 (x or r) or axis 1 (y or z)."""
        if self.angle:
            return False
        if axis == 0:
            return "x" in self.fix or "r" in self.fix or self.u is not None
        return "y" in self.fix or "z" in self.fix or self.v is not None


class PlaneLoad(AtNode):
    fx: Force | None = None
    fy: Force | None = None


class Planar(Protocol):
    """A structure in a plane."""

    @property
    def supports(self) -> Sequence[PlaneSupport]: ...

    @property
    def loads(self) -> Sequence[PlaneLoad]: ...

    @property
    def masses(self) -> Sequence[PointMass]: ...
