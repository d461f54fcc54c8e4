"""What the solution says of one element, whichever its shape."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial

from grader.analyses.continuum.plane import stress_working
from grader.analyses.continuum.plane.elements import CellSteps, expansion_pattern
from grader.graph.steps import Explain, Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, say, worked
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, labels, tell_element
from grader.notation.blocks import Block
from grader.notation.terms import PI, Grid, Number, Term


def area(cell: CellSteps, variant: Variant) -> Number:
    step = variant.values.graph.steps[cell.name("area")]
    return Number(float(variant.shown(step.name)), step.symbol)


def radius(cell: CellSteps, variant: Variant) -> Number:
    return Number(float(variant.shown(cell.name("radius"))), r"\bar{r}")


def volume(cell: CellSteps, variant: Variant) -> Term:
    if cell.model.is_ring:
        return 2 * PI * radius(cell, variant) * area(cell, variant)
    return datum(variant, "t", cell.index) * area(cell, variant)


class CellWorking(ABC):
    """Presents one element's steps, and adds their working to the solution."""

    def __init__(self, mesh: Mesh, cell: CellSteps) -> None:
        self.mesh = mesh
        self.cell = cell
        self.model = cell.model
        self.index = cell.index
        self.name = cell.name

    @abstractmethod
    def tell_geometry(self) -> None: ...

    @abstractmethod
    def _stiffness(self, variant: Variant, index: int, name: str) -> list[Block]: ...

    @abstractmethod
    def _mass(self, variant: Variant, index: int, name: str) -> list[Block]: ...

    @abstractmethod
    def _load(self, variant: Variant, index: int, name: str) -> list[Block]: ...

    def tell_matrices(self) -> None:
        mesh = self.mesh
        if self.index in mesh.element_steps["K"]:
            tell_element(mesh, "K", self.index, self._stiffness)
        if self.index in mesh.element_steps["M"]:
            tell_element(mesh, "M", self.index, self._mass)
        if self.cell.is_heated:
            title = "initial strain from the temperature change"
            self._present("thermal_strain", title, r"\boldsymbol{\varepsilon}_0", self.model.strains)
            self._tell(Section.ELEMENTS, self._thermal_strain)
        if self.index in mesh.element_steps["F"]:
            tell_element(mesh, "F", self.index, self._load)

    def tell_stresses(self) -> None:
        self._present("strain", "strains", r"\boldsymbol{\varepsilon}", self.model.strains)
        self._present("stress", "stresses", r"\boldsymbol{\sigma}", self.model.stresses)
        title = f"principal stresses in the {'r-z plane' if self.model.is_ring else 'plane'}"
        self._present("principal", title, r"\sigma_{1,2}", [r"\sigma_1", r"\sigma_2"])
        title = f"angle from the {self.model.axes[0]} axis to the larger principal stress, anticlockwise"
        self._present("principal_angle", title, r"\theta_p")
        self._tell(Section.RESULTS, partial(stress_working.stresses, self.mesh, self.cell))
        self._tell(Section.RESULTS, partial(stress_working.principal_stresses, self.cell))

    def _present(
        self, stem: str, title: str, symbol: str, rows: Sequence[str] = (), columns: Sequence[str] = ()
    ) -> None:
        if len(self.model.elements) > 1:
            title += f", element {self.index + 1}"
            symbol += f"^{{({self.index + 1})}}"
        self.mesh.graph.present(self.name(stem), title, symbol, rows, columns)

    def _present_strain_matrix(self, title: str) -> None:
        columns = labels(self.mesh, self.mesh.freedoms(self.index))
        self._present("B", title, r"\mathbf{B}", self.model.strains, columns)

    def _tell(self, section: Section, explain: Explain) -> None:
        if self.index < WORKED_ELEMENTS:
            self.mesh.graph.tell(section, explain)

    def _thermal_strain(self, variant: Variant) -> list[Block]:
        strain = factors(variant, self.index, "alpha dT")
        condition = "nothing held the element"
        if self.model.plane == "strain":
            strain = (Number(1) + datum(variant, "nu")) * strain
            condition = "only its thickness were held"
        return [
            say(f"The strain that the change of temperature would cause if {condition}:"),
            *worked(variant, self.name("thermal_strain"), strain * Grid(expansion_pattern(self.model))),
        ]
