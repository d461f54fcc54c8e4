"""The short ways to write a model, and what a wrong one is told."""

import re

import numpy as np
import pytest

import grader
from grader import GraderError
from grader.sheets import typst
from tests.helpers import assert_close, pages, problem_file, solved

PULLED = {"E": "200 GPa", "supports": [{"node": 1}], "loads": [{"node": 11, "force": "10 kN"}]}
TRIANGLE = {"nodes": [[0, 0], ["100 mm", 0], [0, "50 mm"]], "elements": [{"nodes": [1, 2, 3]}]}
TRIANGLE |= {"E": "200 GPa", "nu": 0.3, "t": "4 mm", "plane": "stress", "solve": "matrices"}


@pytest.mark.parametrize("area", [["400 mm^2", "100 mm^2"], "400 mm^2 * (1 - 0.75*x/L)"])
def test_a_taper_is_said_once(tmp_path, area):
    model = PULLED | {"nodes": {"from": 0, "to": "L", "elements": 10}, "A": area}
    result = solved(problem_file(tmp_path, "bar", model, parameters={"L": "2 m"}))
    assert_close(result["areas"], np.linspace(385e-6, 115e-6, 10))
    assert_close(result["u11"], 1e4 * 2 / (200e9 * 300e-6) * np.log(4), rtol=5e-3)


def test_a_load_and_a_section_that_vary_along_a_beam(tmp_path):
    model = {"nodes": [0, "1 m", "3 m"], "E": "200 GPa", "I": "1e-5 m^4", "w": ["-6 kN/m", 0]}
    model["supports"] = [{"node": 1, "type": "clamped"}]
    assert_close(solved(problem_file(tmp_path, "beam", model))["v3"], -6000 * 3**4 / (30 * 2e6))
    tapered = solved(problem_file(tmp_path, "beam", model | {"I": ["6e-5 m^4", 0]}))
    assert_close(tapered["ke1"][0, 0], 12 * 200e9 * 5e-5)


@pytest.mark.parametrize("ends", [[1, 2], [2, 1]])
def test_an_element_may_be_listed_from_either_end(tmp_path, ends):
    model = {"nodes": ["3 m", 0], "E": "200 GPa", "I": "1e-5 m^4", "supports": [{"node": 2, "type": "fixed"}]}
    model["elements"] = [{"nodes": ends, "w": [0, "-6 kN/m"] if ends == [1, 2] else ["-6 kN/m", 0]}]
    assert_close(solved(problem_file(tmp_path, "beam", model))["v1"], -6000 * 3**4 / (30 * 2e6))


def test_springs_need_no_coordinates_and_get_no_axis(tmp_path):
    springs = [([1, 2], "100 N/m"), ([2, 3], "200 N/m"), ([2, 4], "300 N/m")]
    model = {"elements": [{"nodes": nodes, "k": k} for nodes, k in springs]}
    model |= {"supports": [{"node": node} for node in (1, 3, 4)], "loads": [{"node": 2, "force": "60 N"}]}
    path = problem_file(tmp_path, "bar", model, ["forces"])
    assert_close(solved(path)["forces"], [10, -20, -30])
    grader.solve(path, pdf=tmp_path / "a.pdf", engine="typst")
    assert not re.search(r"\(m+\)", "".join(pages(tmp_path / "a.pdf")).replace(" ", ""))


@pytest.mark.parametrize("load", [{"tx": "30 N/mm"}, {"tx": "7.5 MPa"}, {"tx": "q/(4 mm)", "ty": "0 N/mm"}])
def test_an_edge_load_per_length_or_per_area(tmp_path, load):
    model = TRIANGLE | {"edges": [{"nodes": [1, 3]} | load]}
    path = problem_file(tmp_path, "plane", model, parameters={"q": "30 N/mm"})
    assert_close(solved(path)["edge_load1"], [750, 0, 750, 0])
    grader.solve(path, pdf=tmp_path / "a.pdf", engine="typst")
    assert " Pa" not in "".join(pages(tmp_path / "a.pdf"))


@pytest.mark.parametrize(
    ("analysis", "model", "words"),
    [
        (
            "heat",
            {"nodes": [[0, 0], [1, 0]], "elements": [{"nodes": [1, 2]}]},
            "along one axis. Give just the x",
        ),
        ("plane", TRIANGLE | {"elements": [{"nodes": [1, 2]}]}, "has three or four. List only its corners"),
        ("truss", {"nodes": [0, "1 m"], "elements": [{"nodes": [1, 2]}]}, r"lies in a plane. Give \[x, y\]"),
        ("beam", {"nodes": [0, "1 m", "2 m"], "elements": [{"nodes": [1, 2, 3]}]}, "joins two nodes"),
        ("plane", TRIANGLE | {"plane": "stres"}, "'stres' is not known here. Write 'stress' or 'strain'"),
        ("plane", TRIANGLE | {"supports": {"node": 1}}, "must be a list.*square brackets"),
        ("plane", TRIANGLE | {"rho": "0.28 lb/in^3"}, "weight per volume.*lbm"),
        ("bar", {"nodes": {"to": "1 m"}}, "write equal elements like"),
        ("bar", {"elements": [{"nodes": [1, 2], "E": "1 Pa", "A": "1 m^2"}]}, "has no L"),
        ("bar", {"nodes": [0, "2 m", "1 m"], "E": "1 Pa", "A": "1 m^2"}, "element 2 has a zero or negative"),
        ("bar", {"elements": [{"nodes": [1, 2], "k": "1 N/m"}]}, "mechanism.*no supports"),
    ],
)
def test_a_wrong_model_is_told_the_cure(tmp_path, analysis, model, words):
    with pytest.raises(GraderError, match=rf"problem\.toml: .*{words}"):
        grader.solve(problem_file(tmp_path, analysis, model))


def test_check_never_passes_what_cannot_be_printed(monkeypatch):
    monkeypatch.setattr(typst, "document", lambda *_: "#unknown")
    with pytest.raises(GraderError, match=r"spring-mass: .*Typst stopped"):
        grader.check("spring-mass", draws=20)
