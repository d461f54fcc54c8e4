"""What bars along a line and bars in a truss have in common."""

from collections.abc import Callable, Iterator

import numpy as np

from grader.fem import line, system
from grader.fem.system import Array
from grader.methods.checks import require_positive
from grader.methods.members.model import Axial
from grader.methods.old_mesh import WORKED_ELEMENTS, Mesh, Units
from grader.methods.old_static import expect_elastic, expect_small_motion
from grader.methods.old_vibration import GRAVITY, add_density_mistake, add_mass_choice, chosen_mass
from grader.methods.unit_lists import step_in
from grader.notation.blocks import Block, Equation
from grader.notation.numbers import number, unit_math, with_unit
from grader.steps.graph import Graph, Section, Values, Variant, multiple
from grader.steps.working import fraction, patterned, put, say, times, worked

# Change of length in an element, or length times strain at each end of a quadratic one.
Stretch = Callable[[Values, int], Array]


def add_members(graph: Graph, model: Axial, units: Units) -> None:
    """The data of each member, its area `A` and its `axial` stiffness. Needs the lengths `L`."""
    elements, bars = model.elements, bar_indices(model)
    for key in ("k", "E", "rho", "alpha", "dT"):
        graph.given(key, [getattr(element, key) for element in elements])
    graph.given("g", model.gravity)
    graph.given("end_areas", [element.A or (None, None) for element in elements])
    for index, element in enumerate(elements, 1):
        require_positive(graph, f"element {index}", element, "k E A")
        require_positive(graph, f"element {index}", element, "rho", zero_allowed=_is_light(model, index - 1))

    def explain_areas(variant: Variant) -> Iterator[Block]:
        tapered = [index for index in bars if elements[index].tapers][:WORKED_ELEMENTS]
        if tapered:
            yield say("A tapered element is taken as uniform, with the mean of the areas at its ends:")
        for index in tapered:
            ends = " + ".join(put(area, units.area) for area in variant["end_areas"][index])
            mean = with_unit(put(variant["A"][index], units.area).strip("()"), units.area)
            yield Equation([f"A_{{{index + 1}}} = {fraction(ends, '2')}", f"= {mean}"])

    def all_areas(values: Values) -> Array:
        areas = np.zeros((values.count, len(elements)))
        if bars:
            areas[:, bars] = values["areas"]
        return areas

    if bars:
        rows = [f"A_{{{index + 1}}}" for index in bars]
        areas = step_in(
            "areas",
            lambda v: v["end_areas"][:, bars].mean(axis=2),
            "area of each element",
            "A",
            units.area,
            rows,
        )
        graph.add(areas, Section.MESH, explain_areas)
    graph.define("A", all_areas)
    graph.define("axial", lambda v: np.where(v["k"] > 0, v["k"], v["E"] * v["A"] / v["L"]))
    graph.define("free_strain", lambda v: v["alpha"] * v["dT"])
    _add_mistakes(graph, model)


def bar_indices(model: Axial) -> list[int]:
    return [index for index, element in enumerate(model.elements) if element.k is None]


def _is_light(model: Axial, index: int) -> bool:
    density = model.elements[index].rho
    return density is None or density.is_zero or not model.mass_matrix


def _add_mistakes(graph: Graph, model: Axial) -> None:
    bars = bar_indices(model)
    if any(element.tapers for element in model.elements):
        lesson = "The area at a node was used. A tapered element takes the mean of the areas at its two ends."
        graph.mistake("node-area", lesson, areas=lambda v: v["end_areas"][:, bars, 0])
        graph.mistake("node-area", lesson, areas=lambda v: v["end_areas"][:, bars, 1])
    if model.gravity:
        lesson = "The bar's own weight was left out. Each element carries ρgAL, shared among its nodes."
        graph.mistake("no-self-weight", lesson, g=multiple(0, "g"))
        lesson = "Mass was used as a force. Weight is mass times g."
        graph.mistake("mass-for-weight", lesson, g=multiple(1 / GRAVITY, "g"))
    if bars and (model.gravity or model.mass_matrix):
        add_density_mistake(graph)
    if bars and model.mass_matrix:
        add_mass_choice(graph, model)


def describe_members(
    mesh: Mesh, model: Axial, units: Units, extra: dict[str, Callable[[Variant, int], str]]
) -> None:
    def column(name: str, unit: str, of_springs: bool = False) -> Callable[[Variant, int], str]:
        def cell(variant: Variant, index: int) -> str:
            applies = bool(model.elements[index].k) == of_springs
            return f"${put(variant[name][index], unit).strip('()')}$" if applies else "–"

        return cell

    kinds = {bool(element.k) for element in model.elements}
    wanted = [
        ("L", units.length, False),
        ("A", units.area, False),
        ("E", units.stress, False),
        ("k", units.stiffness, True),
    ]
    columns = {
        f"${name}$ (${unit_math(unit)}$)": column(name, unit, of_springs)
        for name, unit, of_springs in wanted
        if of_springs in kinds
    }
    mesh.describe(columns | extra, units.sentence())


def stiffness_numbers(variant: Variant, index: int, units: Units) -> tuple[str, str]:
    """EA, and L."""
    top = times(put(variant["E"][index], units.stress), put(variant["A"][index], units.area))
    return top, put(variant["L"][index], units.length)


def thermal_numbers(variant: Variant, index: int, units: Units) -> str:
    return times(
        stiffness_numbers(variant, index, units)[0], put(variant["alpha"][index]), put(variant["dT"][index])
    )


def weight_numbers(variant: Variant, index: int) -> str:
    """ρgAL in SI, whatever the working units, since it comes out in newtons."""
    return times(
        put(variant["rho"][index]), put(variant["g"]), put(variant["A"][index]), put(variant["L"][index])
    )


def add_member_masses(mesh: Mesh, model: Axial) -> set[int]:
    """`me` of each bar. Returns the freedoms that they give mass."""
    bars = [index for index in bar_indices(model) if not _is_light(model, index)]
    for index in bars:
        _add_mass(mesh, model, index)
    return {freedom for index in bars for freedom in mesh.freedoms(index)}


def _add_mass(mesh: Mesh, model: Axial, index: int) -> None:
    nodes = len(model.elements[index].nodes)
    lumped, consistent = line.LUMPED[nodes], line.CONSISTENT[nodes]
    if len(mesh.freedom_names) == 2:
        lumped, consistent = lumped.in_plane(), consistent.in_plane()

    def compute(v: Values) -> Array:
        mass = v["rho"][:, index] * v["A"][:, index] * v["L"][:, index]
        return chosen_mass(v, lumped.times(mass), consistent.times(mass))

    def working(variant: Variant, name: str) -> list[Block]:
        pattern = lumped if variant["lumped"] else consistent
        mass = times(*(put(variant[key][index]) for key in ("rho", "A", "L")))
        return worked(variant, name, patterned(pattern, r"\rho A L"), patterned(pattern, mass))

    mesh.add_element("M", index, compute, working)


def add_member_results(mesh: Mesh, model: Axial, units: Units, stretch: Stretch, formula: str) -> None:
    """`strain` and `stress` of the bars and `forces` of all members: two values in a quadratic element."""
    graph, elements = mesh.graph, model.elements
    # The element, and the label, of each value.
    spots = [
        (index, f"{index + 1}" if len(element.nodes) == 2 else rf"{index + 1},\,\text{{node}}\,{node}")
        for index, element in enumerate(elements)
        for node in (element.nodes[:1] if len(element.nodes) == 2 else element.nodes[::2])
    ]
    owners = [index for index, _ in spots]
    in_bars = [place for place, index in enumerate(owners) if elements[index].k is None]
    bars = [owners[place] for place in in_bars]
    graph.define(
        "stretch", lambda v: np.concatenate([stretch(v, index) for index in range(len(elements))], axis=1)
    )
    heated = any(element.dT for element in elements)

    def strain(v: Values) -> Array:
        return v["stretch"][:, in_bars] / v["L"][:, bars]

    def stress(v: Values) -> Array:
        return v["E"][:, bars] * system.difference(v["strain"], v["free_strain"][:, bars])

    def forces_from_stretch(v: Values) -> Array:
        return v["axial"][:, owners] * system.difference(v["stretch"], (v["free_strain"] * v["L"])[:, owners])

    def forces(v: Values) -> Array:
        result = forces_from_stretch(v)
        if bars:
            result[:, in_bars] = v["stress"] * v["A"][:, bars]
        return result

    def explain(variant: Variant) -> Iterator[Block]:
        law = r"E(\varepsilon - \alpha\,\Delta T)" if heated else r"E\varepsilon"
        laws = [rf"$\varepsilon = \delta/L$, $\sigma = {law}$ and $N = \sigma A$ in a bar"] * bool(bars)
        laws += [r"$N = k\delta$ in a spring"] * (len(bars) < len(spots))
        yield say(f"{formula} Then {', and '.join(laws)}. Tension is positive.")
        for place, (index, label) in enumerate(spots[:WORKED_ELEMENTS]):
            moved = put(variant["stretch"][place], units.length)
            force = with_unit(number(variant["forces"][place]), "N")
            if elements[index].k:
                yield Equation(
                    [
                        f"N_{{{label}}} = {times(put(variant['k'][index], units.stiffness), moved)}",
                        f"= {force}",
                    ]
                )
                continue
            elastic = fraction(moved.strip("()"), put(variant["L"][index], units.length))
            if elements[index].dT:
                free = times(put(variant["alpha"][index]), put(variant["dT"][index]))
                elastic = rf"\left({elastic} - {free}\right)"
            result = with_unit(
                put(variant["stress"][in_bars.index(place)], units.stress).strip("()"), units.stress
            )
            start = rf"\sigma_{{{label}}} = {times(put(variant['E'][index], units.stress), elastic)}"
            yield Equation([start, f"= {result},", rf"\quad N_{{{label}}} = {force}"])
        if len(spots) > WORKED_ELEMENTS:
            yield from (
                block for name in ["stress"] * bool(bars) + ["forces"] for block in worked(variant, name)
            )

    def rows(letter: str, places: range | list[int]) -> list[str]:
        return [f"{letter}_{{{spots[place][1]}}}" for place in places]

    where = "each bar" if len(spots) == len(elements) else "each bar (at both ends of a quadratic one)"
    if bars:
        graph.add(
            step_in("strain", strain, f"strain in {where}", r"\varepsilon", "", rows(r"\varepsilon", in_bars))
        )
        graph.add(
            step_in("stress", stress, f"stress in {where}", r"\sigma", units.stress, rows(r"\sigma", in_bars))
        )
        expect_elastic(mesh, "stress")
    title = "axial force in each element"
    graph.add(
        step_in(
            "forces", forces, title, "N", "N", rows("N", range(len(spots))), routes=[forces_from_stretch]
        ),
        Section.RESULTS,
        explain,
    )
    if len(bars) == len(spots):
        expect_small_motion(mesh)
    if heated:
        graph.mistake(
            "thermal-strain-kept", THERMAL_STRAIN_KEPT, stress=lambda v: v["E"][:, bars] * v["strain"]
        )


THERMAL_STRAIN_KEPT = (
    "Free thermal expansion causes no stress. Take the thermal strain from the total strain first."
)
WEIGHT_IN_SI = say("Weights are worked in kilograms and metres, so that they come out in newtons.")
