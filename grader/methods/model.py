"""What all models share: typed expressions, numbered nodes and elements."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Protocol, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    PrivateAttr,
    StrictInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from grader import limits
from grader.errors import GraderError, counted, suggest
from grader.expressions.angles import is_angle
from grader.expressions.compiling import Expression, compile_expression
from grader.expressions.rates import has_pi
from grader.expressions.scope import Scope
from grader.expressions.tree import Constant, Node, Quantity
from grader.notation.markup import symbol_for
from grader.units.dimensions import (
    ACCELERATION,
    AREA,
    CONDUCTIVITY,
    DENSITY,
    FILM,
    FORCE,
    FORCE_PER_LENGTH,
    HEAT_FLUX,
    LENGTH,
    MASS,
    MOMENT,
    NUMBER,
    POWER,
    ROTATION,
    STRESS,
    TEMPERATURE,
    TEMPERATURE_CHANGE,
    VOLUME,
    Dimension,
)
from grader.units.systems import UnitSystem

# Keys that are also the symbols of their values, and so can label a number that has no name.
_SYMBOLS = ("A", "L", "k", "h", "T_inf", "q", "w")


class Table(BaseModel):
    """A TOML table in which a misspelt key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        for key in table if isinstance(table, dict) else ():
            if key not in cls.model_fields:
                raise GraderError(f"'{key}' is not a key here. {suggest(key, cls.model_fields)}")
        return table


class Deferred(ABC):
    """A value that can be worked out once its dimension is known."""

    @abstractmethod
    def compile(self, scope: Scope, *allowed: Dimension) -> Expression: ...


def compile_value(value: object, scope: Scope, *allowed: Dimension) -> Expression:
    if isinstance(value, Expression):
        return value
    if isinstance(value, Deferred):
        return value.compile(scope, *allowed)
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        example = f"2 {UnitSystem().name(allowed[0])}".strip()
        raise GraderError(
            f'this takes one value, {allowed[0]}. Write a parameter or a number in quotes, like "{example}".'
        )
    return compile_expression(str(value), scope, *allowed)


def _scope(info: ValidationInfo) -> Scope:
    assert isinstance(info.context, Scope)
    return info.context


def _is_number(tree: Node) -> bool:
    """Say whether this is one number as it was written, with or without a unit, and with no sign."""
    if isinstance(tree, Quantity):
        return tree.given.value >= 0 and (tree.bare is None or _is_number(tree.bare))
    return isinstance(tree, Constant)


def measuring(*allowed: Dimension) -> PlainValidator:
    def validate(value: object, info: ValidationInfo) -> Expression:
        expression = compile_value(value, _scope(info), *allowed)
        if _is_number(expression.tree) and info.field_name in _SYMBOLS:
            return replace(expression, math=symbol_for(info.field_name))
        return expression

    return PlainValidator(validate)


def _noted_as_diameter(diameter: Expression, info: ValidationInfo) -> Expression:
    if diameter.math:
        _scope(info).diameters.update(diameter.names)
    return diameter


Ratio = Annotated[Expression, measuring(NUMBER)]
Length = Annotated[Expression, measuring(LENGTH)]
Diameter = Annotated[Length, AfterValidator(_noted_as_diameter)]
Area = Annotated[Expression, measuring(AREA)]
Force = Annotated[Expression, measuring(FORCE)]
ForcePerLength = Annotated[Expression, measuring(FORCE_PER_LENGTH)]
Moment = Annotated[Expression, measuring(MOMENT)]
Stress = Annotated[Expression, measuring(STRESS)]
Mass = Annotated[Expression, measuring(MASS)]
Density = Annotated[Expression, measuring(DENSITY)]
Acceleration = Annotated[Expression, measuring(ACCELERATION)]
Expansion = Annotated[Expression, measuring(TEMPERATURE_CHANGE**-1)]
TemperatureChange = Annotated[Expression, measuring(TEMPERATURE_CHANGE)]
Temperature = Annotated[Expression, measuring(TEMPERATURE)]
Film = Annotated[Expression, measuring(FILM)]
Conductivity = Annotated[Expression, measuring(CONDUCTIVITY)]
HeatFlux = Annotated[Expression, measuring(HEAT_FLUX)]
Power = Annotated[Expression, measuring(POWER)]
Generation = Annotated[Expression, measuring(POWER / VOLUME)]
Angle = Annotated[Expression, measuring(ROTATION)]
MassMatrix = Literal["consistent", "lumped"]


# A value whose dimension, or whose variables, only the rest of the model tells.
Written = str | int | float


class AtNode(Table):
    node: StrictInt


class PointMass(AtNode):
    mass: Mass


class Element(Table):
    node_counts: ClassVar[tuple[int, ...]] = (2,)
    shape: ClassVar[str] = "an element here joins two nodes. List its two ends."
    nodes: list[StrictInt]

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
        """Where each of the `listed` nodes stands along the element."""
        return [self.nodes.index(node) for node in self.listed]

    @property
    def has_mass(self) -> bool:
        density = getattr(self, "rho", None)
        return density is not None and not density.is_zero

    def needs(self, keys: str, why: str) -> None:
        for key in keys.split():
            if getattr(self, key) is None:
                raise GraderError(f"the element on nodes {self.nodes} has no {key}, which {why}. Add it.")


class Loaded(Element):
    """With a point load `P` at a distance `a` from its first node."""

    P: Force | None = None
    a: Length | None = None

    @model_validator(mode="after")
    def _is_placed(self) -> Self:
        if self.P or self.a:
            self.needs("P a", "a load inside it needs")
        return self


class Side(Element):
    shape = "an edge is one side of an element. List each side as an edge of its own."

    def owners(self, elements: Sequence[Element]) -> list[int]:
        def has_it(nodes: list[int]) -> bool:
            return any({nodes[at - 1], node} == set(self.nodes) for at, node in enumerate(nodes))

        return [index for index, element in enumerate(elements) if has_it(element.nodes)]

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
        """For a family that compiles some of its values itself."""
        return self._scope

    def usual_units(self) -> UnitSystem:
        """For a file that names none. Issued papers ask in these, so they can never change."""
        return UnitSystem()


class Geometry(ModelTable):
    axes: ClassVar[str] = "xy"
    nodes: Sequence[Any]

    @field_validator("nodes", mode="before")
    @classmethod
    def _on_the_axes(cls, nodes: Any) -> Any:
        for place, node in enumerate(nodes if isinstance(nodes, list) else (), 1):
            if isinstance(node, list) and len(cls.axes) == 1:
                raise GraderError(
                    f"node {place} has {counted(len(node), 'coordinate')}, but this analysis runs along one "
                    'axis. Give just the x of each node, like nodes = [0, "L"].'
                )
            if len(cls.axes) == 2 and not (isinstance(node, list) and len(node) == 2):
                raise GraderError(
                    f"node {place} is not a pair, but this analysis lies in a plane. "
                    f'Give [{", ".join(cls.axes)}] of each node, like nodes = [[0, 0], ["a", "b"]].'
                )
        return nodes

    @property
    def length_unit(self) -> str:
        """As the coordinates are written."""
        coordinates = [each for node in self.nodes for each in (node if isinstance(node, tuple) else [node])]
        return next((each.unit for each in coordinates if each.unit is not None), "m")


class Model(Geometry):
    """Any key of an element may stand beside `elements`, as the value for all that lack it."""

    element_type: ClassVar[type[Element]]
    elements: Sequence[Element]

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any, info: ValidationInfo) -> Any:
        if not isinstance(table, dict):
            return table
        for key, most in (("nodes", limits.NODES), ("elements", limits.ELEMENTS)):
            if isinstance(table.get(key), list) and not 0 < len(table[key]) <= most:
                raise GraderError(
                    f"there are {len(table[key])} {key}; the limit is 1 to {most}. Change the mesh."
                )
        known = {**cls.element_type.model_fields, **cls.model_fields}
        if unknown := [key for key in table if key not in known]:
            raise GraderError(f"'{unknown[0]}' is not a key here. {suggest(unknown[0], known)}")
        return cls.written_out(table, _scope(info))

    @classmethod
    def written_out(cls, table: dict[str, Any], scope: Scope) -> dict[str, Any]:
        """The table with everything said for each element."""
        shared = {key: value for key, value in table.items() if key not in cls.model_fields}
        table = {key: value for key, value in table.items() if key not in shared}
        if isinstance(elements := table.get("elements"), list):
            table["elements"] = [shared | each if isinstance(each, dict) else each for each in elements]
        return table

    @model_validator(mode="after")
    def _nodes_exist(self) -> Self:
        count = len(self.nodes)
        for key, items in self:
            for place, item in enumerate(items if isinstance(items, list) else (), 1):
                named = (
                    item.nodes
                    if isinstance(item, Element)
                    else [item.node]
                    if isinstance(item, AtNode)
                    else []
                )
                if len(set(named)) < len(named) or not all(1 <= node <= count for node in named):
                    raise GraderError(
                        f"{key}[{place}] names node {', '.join(map(str, named))}. "
                        f"Use each node once, from 1 to {count}."
                    )
        if loose := set(range(1, count + 1)).difference(*(element.nodes for element in self.elements)):
            raise GraderError(f"node {min(loose)} belongs to no element. Join it or remove it.")
        return self


class Structure(Model):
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
        """None where the problem has no use for one."""
        return self.mass or ("consistent" if self.solve in ("modes", "mass") else None)


def at_both_ends(value: Any) -> Any:
    return value if isinstance(value, list) else [value, value]


class PlaneSupport(AtNode):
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
        if self.angle:
            return False
        return bool(set(self.fix) & set(("xr", "yz")[axis])) or (self.u, self.v)[axis] is not None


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
