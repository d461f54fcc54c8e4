"""Meshes of triangles and quadrilaterals."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from grader.analyses.continuum.edges import varies
from grader.analyses.continuum.inside import Point
from grader.errors import GraderError
from grader.expressions.compiling import Expression
from grader.expressions.rates import check_rates
from grader.methods.fields import (
    Acceleration,
    Density,
    Expansion,
    Length,
    Ratio,
    Stress,
    TemperatureChange,
    measuring,
    scope_of,
)
from grader.methods.model import Element, PlaneLoad, PlaneSupport, Side, Structure, at_both_ends
from grader.units.dimensions import CIRCULAR_FREQUENCY, FORCE_PER_LENGTH, STRESS
from grader.units.spellings import parse_unit
from grader.units.systems import UnitSystem

Intensity = Annotated[Expression, measuring(STRESS, FORCE_PER_LENGTH)]
EdgeLoad = Annotated[tuple[Intensity, Intensity], BeforeValidator(at_both_ends)]
Speed = Annotated[Expression, measuring(CIRCULAR_FREQUENCY)]


class Cell(Element):
    node_counts = (3, 4)
    shape = "an element here has three or four. List only its corners."
    t: Length | None = None
    rho: Density | None = None
    alpha: Expansion | None = None
    dT: TemperatureChange | None = None


class Edge(Side):
    pressure: EdgeLoad | None = None
    tx: EdgeLoad | None = None
    ty: EdgeLoad | None = None

    @property
    def is_per_length(self) -> bool:
        loads = filter(None, (self.pressure, self.tx, self.ty))
        return any(end.dimension == FORCE_PER_LENGTH for load in loads for end in load)

    @property
    def is_uniform(self) -> bool:
        return not any(map(varies, (self.pressure, self.tx, self.ty)))


class Solid(Structure):
    """An elastic body, meshed in a plane. Each element of a ring is swept round the z axis."""

    element_type: ClassVar[type[Element]] = Cell
    is_ring: ClassVar[bool]
    nodes: list[tuple[Length, Length]]
    elements: list[Cell]
    E: Stress | None = None
    nu: Ratio | None = None
    plane: Literal["stress", "strain"] | None = None
    gravity: Acceleration | None = None
    supports: list[PlaneSupport] = Field(default_factory=list)
    loads: list[PlaneLoad] = Field(default_factory=list)
    edges: list[Edge] = Field(default_factory=list)
    at: tuple[Ratio, Ratio] | None = None  # where a quadrilateral's B and stress are found
    points: Literal[1, 2] = 2  # each way, for a quadrilateral's stiffness
    displacements: list[tuple[Length, Length]] = Field(default_factory=list)
    point: Point | None = None
    spin: Speed | None = None  # of a ring, about its axis
    varying: Literal["centroid", "integrated"] = "centroid"  # how the centrifugal force is taken

    @field_validator("spin")
    @classmethod
    def _in_radians(cls, spin: Expression, info: ValidationInfo) -> Expression:
        if not cls.is_ring:
            raise GraderError('only a ring can spin. Use analysis = "axisymmetric".')
        check_rates(spin.tree, spin.text, scope_of(info), parse_unit("rad/s"))
        return spin

    @model_validator(mode="after")
    def _suits_what_is_solved(self) -> Self:
        if self.point and not self.has_stresses:
            raise GraderError('a point needs displacements. Use solve = "static" or "stress".')
        if self.spin and self.solve not in ("static", "matrices"):
            raise GraderError('spin is a load. Use solve = "static" or "matrices".')
        if "varying" in self.model_fields_set and not self.spin:
            raise GraderError(
                "varying says how the load of a spinning ring is found. Add spin, or remove it."
            )
        return self

    def usual_units(self) -> UnitSystem:
        # A density times an acceleration is a force per volume only in metres.
        return UnitSystem(length="m") if self.spin else super().usual_units()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.has_material and not (self.E and self.nu):
            raise GraderError("the material needs E and nu. Add them.")
        if self.has_material and self.is_ring == bool(self.plane):
            raise GraderError(
                'a plane model needs plane = "stress" or "strain"; an axisymmetric one has none.'
            )
        if len(self.displacements) != (len(self.nodes) if self.solve == "stress" else 0):
            raise GraderError('displacements go with solve = "stress". Give one [u, v] pair for every node.')
        for element in self.elements:
            self._check_element(element)
        for edge in self.edges:
            edge.require_outer(self.elements)
            if self.is_ring and edge.is_per_length:
                raise GraderError(
                    f"the edge {edge.nodes} of a ring is a surface. Give its load as a force per area."
                )
        return self

    def _check_element(self, element: Cell) -> None:
        if not self.is_ring and self.solve != "stress":
            element.needs("t", "its volume needs")
        if self.gravity or self.mass_matrix:
            element.needs("rho", "weight and vibration need")
        if self.spin:
            element.needs("rho", "the centrifugal force needs")
        if self.is_ring and len(element.nodes) == 4:
            raise GraderError(
                f"the element on nodes {element.nodes} is a ring, and must be a triangle. "
                "Cut it along a diagonal."
            )
        if element.dT:
            element.needs("alpha", "a temperature change needs")

    @property
    def has_material(self) -> bool:
        """Whether the problem uses E and nu, as all do but those that ask only for masses or loads."""
        is_loaded = bool(self.spin or self.gravity or self.edges)
        has_more = self.E or self.nu or self.mass or any(element.dT for element in self.elements)
        return self.solve != "mass" and not (self.solve == "matrices" and is_loaded and not has_more)

    @property
    def has_stresses(self) -> bool:
        return self.solve in ("static", "stress")

    @property
    def strains(self) -> list[str]:
        """The symbols of the strains, in order."""
        return self._components(r"\varepsilon", r"\gamma")

    @property
    def stresses(self) -> list[str]:
        """The symbols of the stresses, in order."""
        return self._components(r"\sigma", r"\tau")

    def _components(self, normal: str, shear: str) -> list[str]:
        directions = ["r", r"\theta", "z"] if self.is_ring else ["x", "y"]
        return [f"{normal}_{{{direction}}}" for direction in directions] + [f"{shear}_{{{self.axes}}}"]

    def step_name(self, stem: str, index: int) -> str:
        """Name an element's step. It carries the element's number, as in `B2`, unless there is only one."""
        return f"{stem}{index + 1}" if len(self.elements) > 1 else stem

    def owner(self, edge: Edge) -> int:
        """Return the index of the element that has this edge."""
        return edge.owners(self.elements)[0]


class Plane(Solid):
    is_ring: ClassVar[bool] = False


class Axisymmetric(Solid):
    axes = "rz"
    is_ring: ClassVar[bool] = True
