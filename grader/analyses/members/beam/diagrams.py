"""The diagrams of a beam's results, each drawn on the beam and its supports."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from grader.analyses.members.beam import varying
from grader.analyses.members.beam.model import Beam
from grader.fem import beam
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.methods.figures.diagrams import Stretch, has_forces, stretches, with_own_rotations
from grader.methods.figures.results import (
    SHARES,
    differ,
    mode_plots,
    node_axis,
    result_plot,
    size_in_row,
)
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.steps import Mesh
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.plots import NOISE, Axis, Piece, Plot, joined, key_points
from grader.notation.symbols import RIGHT, UP
from grader.units.dimensions import FORCE, LENGTH, MOMENT, Dimension
from grader.units.readable import ReadableUnit, readable_unit

# A beam of more stretches than this needs wider plots for its values.
_MOST_IN_A_NARROW_PLOT = 3
_HEIGHT = 14  # in millimetres
_SUPPORT_SCALE = 0.55
# The greatest deflection is named unless that of a node is this share of it.
_NEARLY = 0.75
_AS_PLOTTED = 4  # the figures of a deflection that is read from its diagram
_VISIBLY = 1e-3  # the share by which two deflections must differ to be told apart


def add(kernel: Kernel, model: Beam) -> None:
    kernel.mesh.graph.tell(Section.RESULTS, partial(_diagrams, kernel, model), uses=["u"])


def _stretches(kernel: Kernel, variant: Variant) -> Iterator[Stretch]:
    """Yield the results along the whole beam, with x as the model measures it."""
    for index, element in enumerate(kernel.mesh.elements):
        found: Iterator[Stretch]
        if kernel.integrates(index, ["E", "I", "w"]):
            found = map(Stretch._make, varying.diagram_pieces(kernel, variant, index))
        else:
            deflections = variant.shown("u")[kernel.mesh.freedoms(index)[::2]]
            found = stretches(variant, index, variant.shown(f"end_forces{index + 1}"), deflections)
        start = variant.shown("x")[element.nodes[0] - 1]
        yield from (stretch._replace(x=start + stretch.x) for stretch in found)


def _cubics(mesh: Mesh, variant: Variant, moves: Array) -> list[Piece]:
    """Return the deflection that each element interpolates from its row of `moves`, which are in SI."""
    size = variant.units.size(LENGTH)
    pieces = []
    for element, own, L in zip(mesh.elements, moves, variant["L"], strict=True):
        x = variant["x"][element.nodes[0] - 1] + SHARES * L
        pieces.append((x / size, beam.deflection(own, L, SHARES) / size))
    return pieces


def _by_element(mesh: Mesh, u: Array) -> Array:
    return np.array([u[mesh.freedoms(index)] for index in range(len(mesh.elements))])


def _diagrams(kernel: Kernel, model: Beam, variant: Variant) -> list[Drawing]:
    mesh = kernel.mesh
    found = list(_stretches(kernel, variant))
    cubics = _cubics(
        mesh, variant, with_own_rotations(variant, model.elements, _by_element(mesh, variant["u"]))
    )
    bent = [(stretch.x, stretch.deflection) for stretch in found]
    exact = bent if differ(cubics, bent) else []
    count = 1
    if has_forces(variant):
        count = 3 if len(found) <= _MOST_IN_A_NARROW_PLOT else 2
    size = size_in_row(count, _HEIGHT)

    def on_the_beam(up: Axis, pieces: Sequence[Piece], dashed: Sequence[Piece] = ()) -> Plot:
        plot = result_plot(node_axis(variant, model), up, pieces, dashed, size)
        _add_beam(plot, model, variant)
        return plot

    panels = []
    subject = "The deflection $v$."
    if has_forces(variant):
        shear = [(stretch.x, stretch.shear) for stretch in found]
        moment = [(stretch.x, stretch.moment) for stretch in found]
        for symbol, dimension, pieces in (("V", FORCE, shear), ("M", MOMENT, moment)):
            unit = _unit_for(variant, dimension, pieces)
            panels.append(on_the_beam(Axis(symbol, unit.math), _in_unit(pieces, unit)))
            panels[-1].values(key_points(_in_unit(pieces, unit)))
        subject = "Shear force $V = dM/dx$, bending moment $M$ (sagging positive) and deflection $v$."
    unit = _unit_for(variant, LENGTH, bent)
    deflection = on_the_beam(Axis("v", unit.math), _in_unit(cubics, unit), _in_unit(exact, unit))
    nodes = list(zip(variant.shown("x"), variant.shown("u")[::2] / unit.size, strict=True))
    peak = key_points(_in_unit(cubics, unit))[:1]
    if exact:
        # Only the outer curve has room for its value.
        peak = sorted([*peak, *key_points(_in_unit(exact, unit))[:1]], key=lambda point: abs(point[1]))[-1:]
    if len(nodes) <= size[0] / 8:
        deflection.dots(*np.transpose(nodes))
        is_at_a_node = np.abs(variant.shown("u")[::2]).max() > _NEARLY * np.abs(joined(cubics)[1]).max()
        if is_at_a_node:
            _name_nodal_values(deflection, nodes)
        else:
            deflection.values([*peak, *nodes])
    else:
        deflection.values(peak)
    if exact:
        subject += f" The {'curve from $M/EI$' if kernel.profiles else 'exact curve'} is dashed."
    return [side_by_side([*panels, deflection], "Diagrams of the results along the beam.", subject)]


def _unit_for(variant: Variant, dimension: Dimension, pieces: Sequence[Piece]) -> ReadableUnit:
    return readable_unit(variant.units, dimension, np.abs(joined(pieces)[1]).max())


def _in_unit(pieces: Sequence[Piece], unit: ReadableUnit) -> list[Piece]:
    return [(x, values / unit.size) for x, values in pieces]


def _name_nodal_values(plot: Plot, nodes: Sequence[tuple[float, float]]) -> None:
    """Give the largest nodal deflection its symbol, lest it be read as the greatest of the whole curve."""
    largest = int(np.argmax([abs(deflection) for _, deflection in nodes]))
    plot.values([nodes[largest]], lead=f"v_{{{largest + 1}}} = ")
    plot.values([*nodes[:largest], *nodes[largest + 1 :]])


def extremes(kernel: Kernel, model: Beam, variant: Variant) -> str:
    """Return sentences that say where a beam of uniform elements is bent hardest, and deflects most."""
    found = list(_stretches(kernel, variant))
    sentences = []
    moments = key_points([(stretch.x, stretch.moment) for stretch in found])
    if has_forces(variant) and moments and moments[0][1]:
        place, moment = moments[0]
        size = readable_unit(variant.units, MOMENT, moment).quantity(abs(moment))
        sense = "sagging" if moment > 0 else "hogging"
        sentences.append(f" The greatest moment is ${size}$, {sense}, {_where(variant, place)}.")
    deflections = key_points([(stretch.x, stretch.deflection) for stretch in found])
    if deflections and abs(deflections[0][1]) > (1 + _VISIBLY) * np.abs(variant.shown("u")[::2]).max():
        place, deflection = deflections[0]
        size = readable_unit(variant.units, LENGTH, deflection).quantity(abs(deflection), _AS_PLOTTED)
        sentences.append(f" The true deflection peaks at ${size}$, {_where(variant, place)}")
        moves = with_own_rotations(variant, model.elements, _by_element(kernel.mesh, variant["u"]))
        interpolated = abs(key_points(_cubics(kernel.mesh, variant, moves))[0][1]) if moves.any() else 0.0
        if abs(interpolated / abs(deflection) - 1) > _VISIBLY:
            size = readable_unit(variant.units, LENGTH, deflection).quantity(interpolated, _AS_PLOTTED)
            sentences.append(f", the cubics at ${size}$")
        sentences.append(".")
    return "".join(sentences)


def _where(variant: Variant, place: float) -> str:
    x = variant.shown("x")
    nearest = int(np.abs(x - place).argmin())
    if abs(x[nearest] - place) <= NOISE * np.ptp(x):
        return f"at node {nearest + 1}"
    return f"near $x = {variant.units.quantity(place, LENGTH, 3)}$"


def _add_beam(plot: Plot, model: Beam, variant: Variant) -> None:
    """Draw the beam along the line of zero, with small symbols for its supports."""
    plot.level(width=0.5)
    points = plot.at(variant.shown("x"), 0)
    for support in model.supports:
        at = points[support.node - 1]
        symbol = Drawing("")
        if support.holds_rotation:
            outward = RIGHT if at[0] > points[:, 0].mean() else -RIGHT
            slides = not support.holds_deflection
            symbols.ground(symbol, 1.8 * slides * outward, outward)
            if slides:
                symbol.line([-3 * UP, 3 * UP], width=0.4)
                for side in (UP, -UP):
                    symbol.circle(0.9 * outward + 2 * side, 0.8, "white")
        elif support.holds_deflection:
            symbols.pin(symbol, np.zeros(2), -UP, rolls=support.type == "roller")
        plot.add(symbol, tuple(at), _SUPPORT_SCALE)


def draw_modes(mesh: Mesh, model: Beam, variant: Variant, modes: dict[str, Array]) -> Drawing:
    size = size_in_row(len(modes), height=12)
    panels = []
    for title, mode in modes.items():
        cubics = _cubics(mesh, variant, _by_element(mesh, mode))
        peak = max(joined(cubics)[1], key=abs) or 1
        scaled = [(x, deflection / peak) for x, deflection in cubics]
        plot = result_plot(node_axis(variant, model), Axis(title, ticks=(0, 1)), scaled, size=size)
        _add_beam(plot, model, variant)
        panels.append(plot)
    return mode_plots(panels, "its greatest deflection")
