"""The matrices of conduction along x, where nothing is solved."""

import math

import pytest

import grader
from tests.helpers import assert_close, assert_printable, pages, problem_file, solved

RADIAL = {"A": "2*pi*x", "varying": "integrated", "solve": "matrices"}


def test_a_radial_element_needs_no_boundary(tmp_path):
    model = RADIAL | {"nodes": [2, 5], "k": 15, "generation": 4}
    path = problem_file(tmp_path, "heat", model, ["ke1", "fe1"], units="none")
    found = solved(path)
    conductance = math.pi * 15 * (2 + 5) / 3
    assert_close(found["ke1"], [[conductance, -conductance], [-conductance, conductance]])
    assert_close(found["fe1"], [4 * math.pi * (2 * 2 + 5), 4 * math.pi * (2 + 2 * 5)])
    assert "T" not in found


@pytest.mark.parametrize("varying", ["sampled", "integrated"])
def test_the_matrices_of_a_fin_are_marked_and_printed(tmp_path, varying):
    air = {"h": 6, "T_inf": 20}
    model = {"nodes": [0, 1], "k": 3, "A": "(1 + x/(1 m)) * 1 m^2", "perimeter": 1, "varying": varying} | air
    model |= {"boundaries": [{"node": 2} | air], "solve": "matrices"}
    path = problem_file(tmp_path, "heat", model, ["ke1", "K", "F"], units="W, m, degC")
    grader.solve(path, pdf=tmp_path / "solution.pdf", engine="typst")
    assert_printable(tmp_path / "solution.pdf")
    marks = grader.mark(path, {"ke1": "[6.5 -3.5; -3.5 6.5]", "K": "[1 2; 3 4]", "F": "1 2"})
    assert marks["ke1"].diagnosis == "no-tip-convection"


def test_a_point_needs_the_temperatures(tmp_path):
    model = {"nodes": [0, 1], "k": 3, "solve": "matrices", "at": 0.5}
    with pytest.raises(grader.GraderError, match="at needs the temperatures"):
        grader.solve(problem_file(tmp_path, "heat", model, units="none"))


def test_a_radial_element_in_symbols_is_integrated_on_the_page(tmp_path):
    model = RADIAL | {"nodes": ["a", "b"], "k": "k", "generation": "Q"}
    more = {"symbols": ["k", "Q", "a", "b"], "constraints": ["a < b"]}
    path = problem_file(tmp_path, "heat", model, ["ke1", "fe1"], **more)
    answers = {"ke1": "pi*k*(a + b)/(b - a)*[1 -1; -1 1]", "fe1": "pi*Q*(b - a)/3*[2*a + b; a + 2*b]"}
    assert {mark.verdict for mark in grader.mark(path, answers).values()} == {"correct"}
    grader.solve(path, pdf=tmp_path / "solution.pdf", engine="typst")
    assert_printable(tmp_path / "solution.pdf")
    text = "".join("".join(pages(tmp_path / "solution.pdf")).split())
    assert "𝐍=" in text
    assert "𝐁=" in text
    assert "𝑏−𝑎" in text
    assert "−𝑎+𝑏" not in text
    assert "𝑎−𝑏" not in text
