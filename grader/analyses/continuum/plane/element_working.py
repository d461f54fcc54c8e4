"""What the solution says of one element, whichever its shape."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial

from grader.analyses.continuum.plane import material_working, stress_working
from grader.analyses.continuum.plane.elements import CellSteps
from grader.graph.steps import Explain, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import datum, grid, say
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import NOUNS, WORKED_ELEMENTS, labels, tell_element
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.terms import PI, Grid, Number, Term

_WHY_STIFFNESS = r"From the strain energy, the stiffness is $\int\mathbf{B}^T\mathbf{D}\mathbf{B}\,dV$."
_WHY_MASS = (
    r"From the kinetic energy, the consistent mass matrix is $\int\rho\,\mathbf{N}^T\mathbf{N}\,dV$. "
    "It does not couple motions along different axes."
)
_HEADINGS_IN_A_MESH = {
    **dict.fromkeys(("Area", "Shape functions", "Jacobian", "Strain-displacement matrix"), "Geometry"),
    **dict.fromkeys(("Strains", "Stresses", "Principal stresses", "Principal direction"), "Stresses"),
}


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

    def _strain_product(self, variant: Variant, displacements: Grid) -> Term:
        """Write B times the nodal displacements."""
        return grid(variant, self.name("B")) * displacements

    def tell_matrices(self) -> None:
        if self.cell.is_heated:
            title = "initial strain from the temperature change"
            self._present("thermal_strain", title, r"\boldsymbol{\varepsilon}_0", self.model.strains)
            explain = partial(material_working.thermal_strain, self.cell)
            self._tell(Section.ELEMENTS, explain, "thermal_strain", "Initial strain")
        for kind, working, why in (
            ("K", self._stiffness, _WHY_STIFFNESS),
            ("M", self._mass, _WHY_MASS),
            ("F", self._load, self._why_load()),
        ):
            if self.index in self.mesh.element_steps[kind]:
                heading = self._heading(NOUNS[kind].capitalize())
                tell_element(self.mesh, kind, self.index, working, why=why, heading=heading)

    def _why_load(self) -> str:
        reasons = []
        if any(element.dT for element in self.model.elements):
            reasons.append(
                r"The nodal loads $\int\mathbf{B}^T\mathbf{D}\boldsymbol{\varepsilon}_0\,dV$ would strain "
                "an element just as its change of temperature does."
            )
        if self.model.gravity and self.model.is_ring:
            reasons.append("A ring's weight is taken at its centroid, which gives each node a third.")
        elif self.model.gravity:
            reasons.append("An element's weight is shared among its nodes by their shape functions.")
        if self.model.spin:
            reasons.append(
                r"Spinning gives an outward force $\rho\omega^2r$ per volume, of which node $i$ "
                r"takes $2\pi\int N_i\rho\omega^2r^2\,dA$."
            )
        return " ".join(reasons)

    def tell_stresses(self) -> None:
        self._present("strain", "strains", r"\boldsymbol{\varepsilon}", self.model.strains)
        self._present("stress", "stresses", r"\boldsymbol{\sigma}", self.model.stresses)
        title = f"principal stresses in the {'r-z plane' if self.model.is_ring else 'plane'}"
        self._present("principal", title, r"\sigma_{1,2}", [r"\sigma_1", r"\sigma_2"])
        title = f"angle from the {self.model.axes[0]} axis to the larger principal stress, anticlockwise"
        self._present("principal_angle", title, r"\theta_p")
        self._tell(Section.RESULTS, self._strains, "strain", "Strains")
        for explain, stem, heading in (
            (stress_working.stresses, "stress", "Stresses"),
            (stress_working.principal_stresses, "principal", "Principal stresses"),
            (stress_working.principal_angle, "principal_angle", "Principal direction"),
        ):
            self._tell(Section.RESULTS, partial(explain, self.cell), stem, heading)

    def _strains(self, variant: Variant) -> list[Block]:
        symbol = r"\mathbf{u}"
        text = r"Each strain is a row of $\mathbf{B}$ times the vector $\mathbf{u}$ of nodal displacements:"
        if len(self.model.elements) > 1:
            symbol += f"^{{({self.index + 1})}}"
            text = f"The strains in element {self.index + 1} come from its own displacements ${symbol}$:"
        displacements = Grid(variant.shown("u")[self.mesh.freedoms(self.index)], symbol, is_factored=True)
        name = self.name("strain")
        lead = f"{grid(variant, name).symbol} = {grid(variant, self.name('B')).symbol}{symbol}"
        result = Grid(variant.shown(name), is_factored=True, rows=self.model.strains)
        return [say(text), line(lead, self._strain_product(variant, displacements), result, "", False, name)]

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

    def _heading(self, own: str) -> str:
        """Give each step of a lone element its own heading. In a mesh, related steps share one."""
        return own if len(self.model.elements) == 1 else _HEADINGS_IN_A_MESH.get(own, "")

    def _tell(self, section: Section, explain: Explain, stem: str, heading: str) -> None:
        if self.index < WORKED_ELEMENTS:
            self.mesh.graph.tell(section, explain, finds=[self.name(stem)], heading=self._heading(heading))

    def _is_first(self, variant: Variant, kind: str = "") -> bool:
        """Say whether no earlier element of this shape has shown how its B, K, M or F is found."""
        sizes = [len(element.nodes) for element in self.model.elements]
        earlier = [index for index in range(self.index) if sizes[index] == sizes[self.index]]
        if kind:
            names = [self.mesh.element_steps[kind].get(index, "") for index in earlier]
        else:
            names = [self.model.step_name("B", index) for index in earlier]
        return not any(name and needs(variant, name) for name in names)

    def _entry_symbol(self, name: str, place: str) -> str:
        return f"{'K' if name == 'K' else 'k'}_{{{place}}}"
