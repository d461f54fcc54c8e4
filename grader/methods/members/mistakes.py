"""Mistakes in bars and springs."""

from collections.abc import Sequence
from functools import partial

from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, multiple
from grader.graph.values import Values
from grader.methods.members.model import Axial
from grader.methods.mesh.kernel import Rule
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import THERMAL_STRAIN_KEPT, add_statics_mistakes
from grader.methods.vibration.mistakes import (
    add_density_mistake,
    add_frequency_mistakes,
    add_mass_mistakes,
    gravity,
)
from grader.units.dimensions import AREA, LENGTH

_KEPT_IN_FORCE = "The thermal strain was not subtracted. A warmed bar carries the force EA(ε − αΔT)."


def add_member_mistakes(
    mesh: Mesh,
    model: Axial,
    other_supports: Sequence[Sequence[int]] = (),
    is_integrated: bool = False,
) -> None:
    graph = mesh.graph
    bars = model.bars
    owners = [model.stations[place][0] for place in model.bar_stations]
    if any(element.tapers for element in model.elements):
        _add_taper_mistakes(graph, bars, is_integrated)
    if model.gravity:
        lesson = "The bar's own weight was left out. Each element carries ρgAL, shared among its nodes."
        graph.mistake("no-self-weight", lesson, g=multiple(0, "g"))
        lesson = "Mass was used as a force. Weight is mass times g."
        graph.mistake("mass-for-weight", lesson, g=multiple(1 / gravity(graph.units), "g"))
        lesson = "The weight was given the wrong sign. It acts downward."
        graph.suspect(Odds.CLASSIC, "sign", lesson, {"g": multiple(-1, "g")})
    if bars and (model.gravity or model.mass_matrix):
        add_density_mistake(graph)
    if bars and model.mass_matrix:
        add_mass_mistakes(mesh, model)
    add_frequency_mistakes(mesh, model, other_supports)
    add_statics_mistakes(mesh)
    add_mesh_mistakes(mesh)
    if "stress" in graph.steps:
        lesson = "This is the force in the bar. Its stress is that over its area."
        for size in {graph.units.size(AREA), graph.units.size(AREA) if graph.units.is_declared else 1e-6}:
            graph.suspect(Odds.CLASSIC, "left-out", lesson, {"stress": partial(_times_area, owners, size)})
        lesson = "The change of length was taken for the strain. It must be divided by the element's length."
        undivided = {"strain": lambda v: v["strain"] * v["L"][:, owners] / graph.units.size(LENGTH)}
        graph.suspect(Odds.CLASSIC, "left-out", lesson, undivided)
    if "stretch" in graph.steps:
        lesson = (
            "The displacements were subtracted the wrong way round. An element that lengthens is in tension."
        )
        graph.suspect(Odds.CLASSIC, "sign", lesson, {"stretch": multiple(-1, "stretch")})
    if model.solve == "static" and any(element.dT for element in model.elements):
        lesson = "The thermal load has the wrong sign. Warming pushes an element's ends apart."
        graph.suspect(Odds.CLASSIC, "sign", lesson, {"dT": multiple(-1, "dT")})
        if model.gives("EA"):
            graph.mistake("thermal-strain-kept", _KEPT_IN_FORCE, forces=partial(_without_warming, model))
        else:
            graph.mistake(
                "thermal-strain-kept", THERMAL_STRAIN_KEPT, stress=lambda v: v["E"][:, owners] * v["strain"]
            )


def _without_warming(model: Axial, values: Values) -> Array:
    owners = [index for index, _ in model.stations]
    return values["forces"] + (values["EA"] * values["free_strain"])[:, owners]


def _add_taper_mistakes(graph: Graph, bars: list[int], is_integrated: bool) -> None:
    # Sampling is what makes an element uniform, with the one area that the student chose.
    uniform = Rule.NOTHING.edits if is_integrated else {}
    right = "A tapered element takes the mean of the areas at its two ends."
    own = "Each element takes the mean of its own two ends."
    if is_integrated:
        right = own = "The area must be integrated along each element."
    lesson = f"The area at a node was used. {right}"
    graph.mistake("node-area", lesson, areas=lambda v: v["end_areas"][:, bars, 0], **uniform)
    graph.mistake("node-area", lesson, areas=lambda v: v["end_areas"][:, bars, 1], **uniform)
    overall = {"areas": lambda v: v["areas"].mean(axis=1, keepdims=True) + 0 * v["areas"]}
    graph.suspect(
        Odds.CLASSIC, "node-area", f"One mean area was used throughout. {own}", {**overall, **uniform}
    )


def _times_area(owners: list[int], size: float, values: Values) -> Array:
    return values["stress"] * values["A"][:, owners] / size
