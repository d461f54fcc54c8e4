"""Solutions in a plane work only what is asked, in their own words, and say how good their results are."""

import re

import numpy as np
import pytest

from grader.notation.blocks import Table
from tests.calculator import Calculator, redo
from tests.sheets.test_working import printed, sheets


@pytest.mark.parametrize(("a", "b"), [(40, 30), (70, 16)])
def test_torsion_is_compared_with_saint_venants_series(a, b):
    (blocks,) = sheets("torsion-section", every_step=False, a=f"{a} mm", b=f"{b} mm")
    odd = np.arange(1, 100, 2)
    series = (np.tanh(odd * np.pi * a / (2 * b)) / odd**5).sum()
    exact = 16 * a * b**3 / 3 * (1 - 192 * b / (np.pi**5 * a) * series)
    table = [block for block in blocks if isinstance(block, Table)][-1]
    assert table.rows[0][0] == "Exact"
    assert Calculator(table.rows[0][1].strip("$")).result() == pytest.approx(exact, rel=5e-5)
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
    assert "Each matrix goes into the rows and columns" in solution("plate-heat")


def test_torsion_says_where_the_factor_of_two_went_and_why_edges_are_free():
    text = solution("torsion-section")
    assert "in element 1 are nodes 1, 3, 2" in text
    assert r"J = 2\int\psi" in text
    assert "natural boundary condition" in text


def test_a_plate_is_hottest_far_from_its_cooled_edge():
    text = solution("plate-heat", a="0.75 m", b="0.2 m", k="2 W/(m*K)", Q="2500 W/m^3")
    assert "hottest at node 1 and coolest at node 2" in text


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


def test_a_quadrilaterals_factor_is_a_fraction():
    corners = {"x1": 0, "y1": 5, "x2": 55, "y2": 0, "x3": 75, "y3": 45, "x4": 5, "y4": 45}
    text = solution("quad-stiffness", **{name: f"{value} mm" for name, value in corners.items()})
    assert text.count(r"\frac{1}{1075}") == 2


def test_coordinates_in_the_statements_table_are_not_worked_out():
    assert "coordinate of node" not in solution("torsion-section")
