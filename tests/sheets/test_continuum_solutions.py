"""Solutions in a plane work only what is asked, in their own words, and say how good their results are."""

import re

import numpy as np
import pytest

from grader.notation.blocks import Table
from tests.calculator import redo
from tests.helpers import problem_file, solved
from tests.sheets.drawn import drawings, strokes
from tests.sheets.test_story import exact_values
from tests.sheets.test_working import printed, sheets


@pytest.mark.parametrize(("a", "b"), [(40, 30), (70, 16)])
def test_torsion_is_compared_with_saint_venants_series(a, b):
    (blocks,) = sheets("torsion-section", every_step=False, a=f"{a} mm", b=f"{b} mm")
    odd = np.arange(1, 100, 2)
    series = (np.tanh(odd * np.pi * a / (2 * b)) / odd**5).sum()
    exact = 16 * a * b**3 / 3 * (1 - 192 * b / (np.pi**5 * a) * series)
    assert exact_values(blocks) == pytest.approx([exact], rel=5e-5)
    assert not re.search("enters|inflow", printed(blocks))


@pytest.mark.parametrize(
    ("name", "unasked"),
    [("plate-heat", r"\nabla T"), ("torsion-section", r"\tau"), ("axisymmetric-stress", "Mohr")],
)
def test_what_is_not_asked_is_not_worked(name, unasked):
    (blocks,) = sheets(name, every_step=False)
    assert redo(blocks) >= 4
    assert unasked not in printed(blocks)
    assert unasked in printed(next(sheets(name)))


def solution(name, **values):
    (blocks,) = sheets(name, every_step=False, **values)
    redo(blocks)
    return printed(blocks)


def test_the_matrices_of_edges_are_assembled_with_those_of_elements():
    assert "Add each matrix into the rows and columns" in solution("plate-heat")


def test_torsion_says_where_the_factor_of_two_went_and_why_edges_are_free():
    text = solution("torsion-section")
    assert "b_1b_3 + c_1c_3" in text
    assert r"J = 2\int\psi" in text
    assert "natural boundary condition" in text


def test_a_plate_is_hottest_far_from_its_cooled_edge():
    text = solution("plate-heat", a="0.75 m", b="0.2 m", k="2 W/(m*K)", Q="2500 W/m^3")
    assert "highest at node 1 and lowest at node 2" in text


@pytest.mark.parametrize("name", ["cst-stiffness", "cst-thermal", "quad-stiffness"])
def test_the_check_of_a_stiffness_matrix_is_an_equation(name):
    assert "K_{22} + K_{24} + K_{26}" in solution(name)


def test_a_stress_that_opposes_its_strain_is_explained():
    # Plane strain, stretched along x and slightly shortened along y: Poisson's effect leaves σy tensile.
    corners = {"x1": 0, "y1": 0, "x2": 50, "y2": 0, "x3": 0, "y3": 50}
    moves = {"u2": 0.02, "v2": 0, "u3": 0, "v3": -0.001}
    text = solution("cst-stress", **{name: f"{value} mm" for name, value in (corners | moves).items()})
    explained = re.findall(r"sigma_\W?(\w)\W+ is (\w+) although \S+ is (\w+)", text)
    assert explained == [("y", "tensile", "negative")]


def test_a_quadrilateral_keeps_its_determinant_outside():
    corners = {"x1": 0, "y1": 5, "x2": 55, "y2": 0, "x3": 75, "y3": 45, "x4": 5, "y4": 45}
    text = solution("quad-stiffness", **{name: f"{value} mm" for name, value in corners.items()})
    # At the centre the determinant is a quarter of the area, 2687.5.
    assert text.count(r"\frac{1}{671.88}") == 3


def test_coordinates_in_the_statements_table_are_not_worked_out():
    assert "coordinate of node" not in solution("torsion-section")


def torsion(folder, **model):
    elements = [{"nodes": [1, 2, 5]}, {"nodes": [2, 3, 5]}, {"nodes": [3, 4, 5]}, {"nodes": [4, 1, 5]}]
    model = {"nodes": [[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0.5]], "elements": elements} | model
    return problem_file(folder, "torsion", model, ["J"], units="none")


@pytest.mark.parametrize(
    ("outline", "copies", "beta"),
    [([1, 2, 3, 4], 1, "0.14058"), ([2, 3, 4], 4, "0.14058"), ([2, 3, 4], 2, None), ([2, 3], 4, None)],
)
def test_the_series_is_used_only_where_the_copies_make_a_rectangle(tmp_path, outline, copies, beta):
    text = solution(torsion(tmp_path, outline=outline, copies=copies))
    assert beta in text if beta else "Saint-Venant" not in text


def test_another_section_is_compared_with_finer_meshes(tmp_path):
    # Half of an equilateral triangle whose side is 2, for which J is √3/5.
    height = 3**0.5
    model = {
        "nodes": [[0, 0], [1, 0], [0, height], [0, height / 3]],
        "elements": [{"nodes": [1, 2, 4]}, {"nodes": [2, 3, 4]}],
        "outline": [1, 2, 3],
        "copies": 2,
    }
    (blocks,) = sheets(problem_file(tmp_path, "torsion", model, ["J"], units="none"), every_step=False)
    assert "Saint-Venant" not in printed(blocks)
    assert exact_values(blocks) == pytest.approx([height / 5], rel=2e-4)


def test_the_whole_section_is_drawn_round_its_shaded_quarter():
    figure = drawings("torsion-section")[0]
    whole = np.ptp(np.vstack(strokes(figure, width=0.35)), axis=0)
    assert whole == pytest.approx(2 * np.ptp(np.vstack(strokes(figure, fill="body")), axis=0))


def test_a_plates_conditions_and_sizes_stand_on_its_edges():
    labels = [label.math.partition(r"\,")[0] for label in drawings("plate-heat")[0].labels]
    assert labels.count(r"\text{insulated}") == 2
    assert {"T = 180", "a = 0.4", "b = 0.3"} < set(labels)


def test_each_thermal_load_is_drawn_square_to_the_opposite_side():
    figure = drawings("cst-thermal")[-1]
    (corners,) = strokes(figure, fill="body")
    sides = np.roll(corners, 1, axis=0) - np.roll(corners, -1, axis=0)
    arrows = np.array([end - start for start, end in strokes(figure, colour="load", fill=None)])
    assert (arrows * sides).sum(axis=1) == pytest.approx([0, 0, 0], abs=1e-9)
    assert ((arrows * (corners - corners.mean(axis=0))).sum(axis=1) > 0).all()


def test_mohrs_circle_turns_through_twice_the_principal_angle():
    # Equal stretch along x and shear: tan 2θ is γ over the difference of the normal strains, which is 1.
    corners = {"x1": 0, "y1": 0, "x2": 50, "y2": 0, "x3": 0, "y3": 50}
    moves = {"u2": 0.02, "v2": 0, "u3": 0.02, "v3": 0}
    circle = drawings("cst-stress", **{name: f"{value} mm" for name, value in (corners | moves).items()})[1]
    ((x_face, y_face),) = strokes(circle, dashed=True)
    across, up = x_face - y_face
    assert np.degrees(np.arctan2(up, across)) == pytest.approx(-45)


@pytest.mark.parametrize("nodes", [[[0, 0], [4, 0], [0, 4]], [[0, 0], [0, 4], [4, 0]]])
def test_area_ratios_hold_in_either_order_of_the_nodes(tmp_path, nodes):
    model = {"element": "triangle3", "nodes": nodes, "point": [1, 1]}
    text = solution(problem_file(tmp_path, "interpolation", model, ["N", "natural"], units="none"))
    assert ("run anticlockwise" in text) == (nodes[1] == [4, 0])
    assert r"$\xi = N_1$ and $\eta = N_2$" in text


def test_an_exact_integral_is_worked_from_its_antiderivative():
    text = solution("gauss-quadrature")
    assert r"\exp" not in text
    assert f"{3 * np.e + 1 / 3 + np.log(3):.5g}" in text
    assert "below the exact value" in text


def test_a_rectangle_held_on_one_side_is_compared_with_its_parabola():
    (blocks,) = sheets("poisson-rectangle", every_step=False, a="3", Q="4", u0="2")
    *_, table = (block for block in blocks if isinstance(block, Table))
    assert table.rows[0] == ["Exact", "$20$", "$20$"]
    assert "Nodes 2 and 3 should have the same value" in printed(blocks)
    assert "zero on edges 1-2, 2-3 and 3-4" in printed(blocks)


@pytest.mark.parametrize("name", ["plate-heat", "poisson-convection"])
def test_a_field_with_convection_has_no_parabola(name):
    assert "parabola" not in solution(name)


def test_what_is_said_of_the_plate_of_two_triangles_holds():
    found = solved("two-triangle-plate", {"p": "4 MPa"})
    assert (found["stress1"][0] + found["stress2"][0]) / 2 == pytest.approx(4e6)
    assert found["stress2"][1] > 0
