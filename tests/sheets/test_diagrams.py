"""What the solutions draw agrees with closed forms."""

import numpy as np
import pytest
from pytest import approx

from grader.notation.plots import Axis, Plot, Scale, key_points
from tests.helpers import problem_file
from tests.sheets.drawn import (
    assert_follows,
    dashed,
    dots,
    drawings,
    measured,
    results,
    solid,
    strokes,
    values,
)

PROPPED = {
    "nodes": [0, 8],
    "elements": [{"nodes": [1, 2], "E": 100, "I": 2, "w": -3}],
    "supports": [{"node": 1, "type": "fixed"}, {"node": 2, "type": "roller"}],
}


def test_a_propped_cantilever_has_the_textbook_diagrams(tmp_path):
    shear, moment, deflection = results(tmp_path, "beam", PROPPED, ["reactions"])
    assert_follows(solid(shear), lambda x: 3 * (5 - x))
    assert_follows(solid(moment), lambda x: -24 + 15 * x - 1.5 * x**2)
    assert values(shear) == [-9, 15]
    assert values(moment) == [-3 * 8**2 / 8, 9 * 3 * 8**2 / 128]
    assert_follows(dashed(deflection), lambda x: -3 * x**2 * (8 - x) * (24 - 2 * x) / (48 * 200))
    # The element's cubic has only the rotation wL³/48EI at the prop.
    assert_follows(solid(deflection), lambda x: 3 * 8**3 / (48 * 200) * x**2 * (x - 8) / 64)


def test_the_peak_under_a_triangular_load_is_found_between_the_drawn_points(tmp_path):
    model = PROPPED | {
        "elements": [{"nodes": [1, 2], "E": 100, "I": 2, "w": [0, -3]}],
        "supports": [{"node": 1, "type": "pin"}, {"node": 2, "type": "roller"}],
    }
    _, moment, _ = results(tmp_path, "beam", model, ["reactions"])
    assert values(moment) == [round(3 * 8**2 / (9 * np.sqrt(3)), 2)]


def test_a_plot_waits_until_its_results_are_worked_out(tmp_path):
    assert len(drawings(problem_file(tmp_path, "beam", PROPPED, ["K"], units="none"))) == 1
    (deflection,) = results(tmp_path, "beam", PROPPED, ["theta2"])
    assert deflection.y_scale.title == "v"


@pytest.mark.parametrize("order", [1, -1])
def test_a_frames_moment_is_on_its_tension_side_whichever_way_its_members_run(tmp_path, order):
    model = {
        "nodes": [[0, 0], [0, 4], [3, 4]],
        "elements": [{"nodes": ends[::order], "E": 1000, "A": 100, "I": 1} for ends in ([1, 2], [2, 3])],
        "supports": [{"node": 1, "type": "fixed"}],
        "loads": [{"node": 3, "fy": -5}],
    }
    shear, moment, axial, deflected = results(tmp_path, "frame", model, ["reactions"])
    assert values(shear) == [5]
    assert set(values(moment)) == {15}
    assert values(axial) == [-5]
    assert not deflected.labels[1:]
    column, arm = strokes(moment, colour="result")
    top = column[:, 1].max()
    assert column[:, 0].min() < -1 and column[:, 0].max() == approx(0)
    assert arm[:, 1].max() > top + 1 and arm[:, 1].min() == approx(top)
    # The column leans towards the load by PaH²/2EI, and the tip drops by Pa²H/EI + Pa³/3EI + PH/EA.
    tip = strokes(deflected, colour="result")[1][::order][-1] - [0.75 * top, top]
    assert tip[0] / tip[1] == approx(-120 / (180 + 45 + 0.2))


def test_a_truss_shows_its_forces(tmp_path):
    model = {
        "nodes": [[0, 0], [0, 3], [4, 0]],
        "elements": [{"nodes": ends, "E": 1000, "A": 1} for ends in ([1, 3], [2, 3])],
        "supports": [{"node": 1}, {"node": 2}],
        "loads": [{"node": 3, "fy": -6}],
    }
    _, forces = results(tmp_path, "truss", model, ["forces"])
    assert values(forces) == [-8, 10]
    (strut,) = strokes(forces, width=0.9)
    assert not strut[:, 1].any()


@pytest.mark.parametrize("elements", [[[1, 2], [2, 3]], [[1, 2, 3]]])
def test_a_tapered_bar_is_drawn_beside_its_exact_solution(tmp_path, elements):
    model = {
        "nodes": [0, 1, 2],
        "E": 10,
        "A": "5 - 2*x",
        "elements": [{"nodes": nodes} for nodes in elements],
        "supports": [{"node": 1}],
        "loads": [{"node": 3, "force": 4}],
    }
    displacement, stress = results(tmp_path, "bar", model, ["stress"])
    assert_follows(dashed(displacement), lambda x: 0.2 * np.log(5 / (5 - 2 * x)), 2e-3)
    assert_follows(dashed(stress), lambda x: 4 / (5 - 2 * x), 2e-3)


def test_a_fin_is_drawn_beside_its_exact_solution():
    (plot,) = drawings("pin-fin", k="20 W/(cm*K)", h="0.4 W/(cm^2*K)", L="10 cm")[-1].panels
    m = 100 * np.sqrt(2 * 0.4 / 20)

    def excess(x):
        return np.cosh(m * (0.1 - x)) + 4000 / (m * 2000) * np.sinh(m * (0.1 - x))

    assert_follows(dashed(plot), lambda x: 40 + 100 * excess(x) / excess(0), 1e-4)


def test_a_wall_that_its_elements_solve_exactly_has_one_curve():
    (plot,) = drawings("composite-wall")[-1].panels
    assert not strokes(plot, dashed=True)
    assert values(plot) == [68.04, 334.3, 1000]


def test_a_shaft_under_a_spread_torque(tmp_path):
    model = {
        "nodes": [0, 2],
        "elements": [{"nodes": [1, 2], "G": 5, "J": 2, "m": 3}],
        "supports": [{"node": 1}],
    }
    (twist,) = results(tmp_path, "shaft", model, ["u"])
    assert_follows(dashed(twist), lambda x: 0.3 * (2 * x - x**2 / 2))


def test_a_mode_has_the_scale_of_the_working():
    mode, _ = drawings("stepped-bar-modes", A1="1500 mm^2", A2="500 mm^2", L1="300 mm", L2="300 mm")[
        -1
    ].panels
    # With k = 3 and 1, and consistent masses in the same ratio, the second node moves twice as far.
    assert dots(mode)[1] == approx([0, 1, 2], abs=1e-5)


def test_a_trial_function_is_drawn_beside_the_exact_beam():
    deflection, moment = drawings("ritz-beam")[-1].panels
    L, EI, w, P = 4, 2, 10, 20  # so that the deflection is in mm and the moment in kN m

    def sag(x):
        near = np.minimum(x, L - x)
        return (w * x * (L**3 - 2 * L * x**2 + x**3) / 24 + P * near * (3 * L**2 - 4 * near**2) / 48) / EI

    assert_follows(dashed(deflection), sag, 1e-3)
    assert_follows(solid(deflection), sag, 1e-2)
    assert_follows(dashed(moment), lambda x: w * x * (L - x) / 2 + P * np.minimum(x, L - x) / 2, 1e-3)


@pytest.mark.parametrize(
    ("model", "result", "movement", "action"),
    [
        (
            {"I": 1, "w": 3, "supports": [{"x": 0}, {"x": 2}], "trial": "a*(1 - cos(pi*x))"},
            "moment",
            lambda x: 3 * x**2 * (2 - x) ** 2 / 120,
            lambda x: -1 + 3 * x - 1.5 * x**2,
        ),
        (
            {"I": 1, "loads": [{"x": 2, "moment": 3}], "supports": [{"x": 0}], "trial": "a*x^3"},
            "moment",
            lambda x: 3 * x**2 / 10,
            lambda x: np.full_like(x, -3),
        ),
        (
            {"A": 2, "w": 3, "supports": [{"x": 0}, {"x": 2}], "trial": "a*sin(pi*x/2)"},
            "stress",
            lambda x: 3 * x * (2 - x) / 20,
            lambda x: 1.5 * (1 - x),
        ),
    ],
)
def test_the_exact_curves_of_other_members(tmp_path, model, result, movement, action):
    first, second = results(tmp_path, "ritz", model | {"length": 2, "E": 5, "at": 0.7}, [result])
    assert_follows(dashed(first), movement, 1e-3)
    assert_follows(dashed(second), action, 1e-3)


@pytest.mark.parametrize("elements", [[[1, 2, 3, 4]], [[1, 2, 3], [1, 3, 4]]])
def test_the_contours_of_a_linear_field_lie_at_their_levels(tmp_path, elements):
    model = {
        "nodes": [[0, 0], [4, 0], [4, 2], [0, 2]],
        "k": 1,
        "elements": [{"nodes": nodes} for nodes in elements],
        "boundaries": [{"node": node, "temperature": 100} for node in (1, 4)],
        "edges": [{"nodes": [2, 3], "flux": 20}],
    }
    (plot,) = results(tmp_path, "heat2d", model, ["T"])
    levels = [label for label in plot.labels if label.colour == "result"]
    assert len(levels) >= 3
    # The temperature rises by 80 degrees across the outline.
    width = np.vstack(strokes(plot, width=0.35))[:, 0].max()
    assert [100 + 80 * label.at[0] / width for label in levels] == approx(values(plot))
    across = np.vstack(strokes(plot, colour="result"))[:, 0]
    assert set((100 + 80 * across / width).round(6)) == set(values(plot))


def test_gauss_points_are_marked_in_the_solution_alone_and_the_shading_meets_both_limits():
    question, solution = drawings("gauss-quadrature")
    for figure in (question, solution):
        (plot,) = figure.panels
        x, _ = measured(plot, *strokes(plot, fill="wash"))
        assert [x.min(), x.max()] == approx([-1, 1])
    assert all(hasattr(shape, "points") for shape in question.shapes)
    x, y = dots(solution.panels[0])
    assert x == approx(np.array([-1, 1]) / np.sqrt(3))
    assert y == approx(3 * np.exp(x) + x**2 + 1 / (x + 2))


def test_the_hermite_functions():
    panels = drawings("derive-hermite-beam")[-1].panels
    cubics = [[2, -3, 0, 1], [1, -2, 1, 0], [-2, 3, 0, 0], [1, -1, 0, 0]]
    for plot, cubic in zip(panels, cubics, strict=True):
        assert_follows(solid(plot), np.poly1d(cubic))
    assert "4L/27" in [label.math.replace(" ", "") for label in panels[1].labels]


def test_only_the_surfaces_that_are_asked_are_drawn():
    panels = drawings("derive-serendipity")[-1].panels
    assert [panel.labels[-1].math for panel in panels] == ["N_1", "N_5", "N_6"]


def test_a_scale_shares_a_power_of_ten_and_tells_near_values_apart():
    force = Scale(Axis("N", "kN"), np.array([0, -37386.0]), 20)
    assert (force.title, force.written(-37386)) == (r"N\ (10^{3}\,kN)", "-37.39")
    assert Scale(Axis("T"), np.array([1000.01, 1000.02]), 20).written(1000.015) == "1000.015"


def test_each_tick_stands_at_its_value():
    plot = Plot(Axis("x"), Axis("y"), np.array([1.0, 7]), np.array([-0.3, 0.9]), is_downward=True)
    ticks = [label for label in plot.labels if label.math not in "xy"]
    assert {label.side for label in ticks} == {0, -1}
    for label in ticks:
        assert measured(plot, [label.at])[label.side] == approx(float(label.math), abs=1e-9)


def test_a_peak_next_to_the_end_of_a_curve_is_found():
    x = np.linspace(0, 1, 17)
    assert key_points([(x, 1 - (x - 0.02) ** 2)])[0] == approx((0.02, 1), abs=1e-4)


def test_no_exact_curve_is_drawn_where_x_is_not_to_scale(tmp_path):
    model = {"elements": [{"nodes": [1, 2], "L": 7, "E": 10, "A": 2, "q": 3}], "supports": [{"node": 1}]}
    displacement, stress = results(tmp_path, "bar", model, ["stress"])
    assert values(stress) == [3 * 7 / 2 / 2]
    assert displacement.x_scale.title == r"\text{node}"
    assert not strokes(stress, dashed=True)
