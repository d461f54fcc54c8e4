"""Bars, trusses and beams as examiners set them: what the paper states, and what may be asked."""

import pytest

import grader
from grader.notation.drawing import Drawing
from tests.helpers import assert_close, problem_file, solved
from tests.sheets.test_working import printed, sheets


def solution(path):
    (blocks,) = sheets(path, every_step=False)
    return printed(blocks)


@pytest.mark.parametrize(("gravity", "positive"), [(-10, "upward"), (10, "downward")])
def test_directions_follow_the_sign_of_gravity(tmp_path, gravity, positive):
    model = {"nodes": [0, 6, 12], "A": [3, 1], "E": 25e9, "rho": 2400, "gravity": gravity}
    path = problem_file(tmp_path, "bar", model | {"supports": [{"node": 1}]}, ["reactions"], units="N, m")
    (blocks,) = sheets(path, every_step=False)
    assert f"positive {positive}" in printed(blocks)
    assert "stretches" not in printed(blocks)
    # Hanging or standing, the support holds up the weight of 24 cubic metres.
    assert grader.mark(path, {"reactions": "576000 N up"})["reactions"].verdict == "correct"
    assert grader.mark(path, {"reactions": "576000 N down"})["reactions"].verdict != "correct"
    figure = next(block for block in blocks if isinstance(block, Drawing))
    first, last = (
        next(label.box()[1] for label in figure.labels if label.math == rf"\mathbf{{{node}}}")
        for node in (1, 3)
    )
    assert (last > first) == (positive == "upward")


CANTILEVER = {"solve": "modes", "nodes": [0, 2], "E": 5, "I": 4, "A": 3, "rho": 7}
CANTILEVER |= {"supports": [{"node": 1, "type": "clamped"}]}


@pytest.mark.parametrize("kind", ["consistent", "lumped"])
def test_the_paper_names_the_mass_matrix_where_a_part_rests_on_it(tmp_path, kind):
    model = CANTILEVER | ({"mass": kind} if kind == "lumped" else {})
    sentence = f"Use the {kind} mass matrix."
    assert sentence in solution(problem_file(tmp_path, "beam", model, ["omega"], units="none"))
    assert sentence in solution(problem_file(tmp_path, "beam", model | {"E": "E"}, ["M"], symbols=["E"]))
    assert sentence not in solution(problem_file(tmp_path, "beam", model, ["K"], units="none"))


def test_cases_with_different_mass_matrices_each_name_their_own(tmp_path):
    cases = [{"name": "one", "model": {"mass": "lumped"}}, {"name": "two", "model": {"mass": "consistent"}}]
    path = problem_file(tmp_path, "beam", CANTILEVER, ["omega_one", "omega_two"], units="none", cases=cases)
    assert "one: use the lumped mass matrix. two: use the consistent mass matrix." in solution(path).lower()


SPRING = {"method": "energy", "elements": [{"nodes": [1, 2], "k": "k"}], "loads": [{"node": 2, "force": "P"}]}


def test_the_equations_of_a_free_spring_come_from_its_energy(tmp_path):
    model = SPRING | {"solve": "matrices"}
    numbers = {"units": "none", "parameters": {"k": 3, "P": 5}}
    for given, key in ((numbers, "[3 -3; -3 3]"), ({"symbols": ["k", "P"]}, "[k, -k; -k, k]")):
        path = problem_file(tmp_path, "bar", model, ["K", "F"], **given)
        assert r"\frac{\partial\Pi}{\partial u_{1}}" in solution(path)
        assert grader.mark(path, {"K": key})["K"].verdict == "correct"


def test_the_energies_of_a_spring_are_found_in_symbols(tmp_path):
    model = SPRING | {"supports": [{"node": 1}]}
    path = problem_file(tmp_path, "bar", model, ["strain_energy", "energy"], symbols=["k", "P"])
    marks = grader.mark(path, {"strain_energy": "P^2/(2*k)", "energy": "-P^2/(2*k)"})
    assert [mark.verdict for mark in marks.values()] == ["correct", "correct"]
    assert grader.mark(path, {"energy": "P^2/(2*k)"})["energy"].verdict != "correct"
    assert "At equilibrium, the potential energy" in solution(path)


def test_an_own_energy_in_symbols_takes_the_place_of_the_built_in_one(tmp_path):
    steps = [{"name": "energy", "title": "work", "formula": "P*u2"}]
    model = SPRING | {"supports": [{"node": 1}]}
    path = problem_file(tmp_path, "bar", model, ["energy"], symbols=["k", "P"], steps=steps)
    assert grader.mark(path, {"energy": "P^2/k"})["energy"].verdict == "correct"
    assert "At equilibrium, the potential energy" not in solution(path)


INCLINED = {"solve": "matrices", "nodes": [[0, 0], [3, 4]], "elements": [[1, 2]], "E": 25, "A": 5}
PRODUCT = r"\mathbf{T}^T\bar{\mathbf{k}}\mathbf{T}"


def test_a_truss_member_is_turned_from_its_own_axis(tmp_path):
    path = problem_file(tmp_path, "truss", INCLINED, ["local1", "T1", "ke1"], units="none")
    key = solved(path)
    assert_close(key["local1"], [[25, -25], [-25, 25]])
    assert_close(key["T1"], [[0.6, 0.8, 0, 0], [0, 0, 0.6, 0.8]])
    assert PRODUCT in solution(path).replace(r"\,", "").replace(" ", "")
    assert r"\mathbf{k} = \frac{EA}{L}" in solution(path)
    turned = "[27 36 -27 -36; 36 48 -36 -48; -27 -36 27 36; -36 -48 36 48]"
    marks = grader.mark(path, {"local1": "[75 -75; -75 75]", "T1": "[.6 .8 0 0; 0 0 .6 .8]", "ke1": turned})
    assert marks["ke1"].verdict == "carried"
    assert r"\mathbf{T}" not in solution(problem_file(tmp_path, "truss", INCLINED, ["ke1"], units="none"))


def test_a_truss_member_is_turned_in_symbols(tmp_path):
    model = INCLINED | {"nodes": [[0, 0], ["3*L", "4*L"]], "E": "E", "A": "A"}
    path = problem_file(tmp_path, "truss", model, ["local1", "T1", "ke1"], symbols=["E", "A", "L"])
    marks = grader.mark(
        path, {"local1": "E*A/(5*L)*[1, -1; -1, 1]", "T1": "[3/5, 4/5, 0, 0; 0, 0, 3/5, 4/5]"}
    )
    assert marks["local1"].verdict == marks["T1"].verdict == "correct"
    assert PRODUCT in solution(path)


def test_an_own_step_of_a_truss_may_be_named_like_its_transformation(tmp_path):
    steps = [{"name": "T1", "title": "tension", "formula": "2*ke1[1, 1]"}]
    assert_close(
        solved(problem_file(tmp_path, "truss", INCLINED, ["T1"], units="none", steps=steps))["T1"], 18
    )


def test_equivalent_loads_need_no_rigidity(tmp_path):
    model = {"solve": "matrices", "nodes": [0, 6], "w": -2}
    path = problem_file(tmp_path, "beam", model, ["F"], units="kN, m")
    assert_close(solved(path)["F"], [-6000, -6000, -6000, 6000])
    assert "K" not in solved(path)
    assert "EI" not in printed(next(sheets(path)))
    with pytest.raises(grader.GraderError, match="Give EI"):
        solution(problem_file(tmp_path, "beam", model, ["ke1"], units="kN, m"))
    path = problem_file(tmp_path, "beam", model | {"w": "w"}, ["F"], symbols=["w"])
    assert grader.mark(path, {"F": "[3*w, 3*w, 3*w, -3*w]"})["F"].verdict == "correct"
    assert "EI" not in printed(next(sheets(path)))


def test_a_point_is_found_in_bars_that_are_given_by_their_lengths(tmp_path):
    bars = [{"nodes": [2, 3], "L": 4}, {"nodes": [3, 4], "L": 6}]
    model = {"elements": [{"nodes": [1, 2], "k": 5}, *bars], "E": 10, "A": 2, "at": 5.5}
    model |= {"supports": [{"node": 1}], "loads": [{"node": 4, "force": 10}]}
    path = problem_file(tmp_path, "bar", model, ["u_at"], units="none")
    # The spring stretches by P/k, and the bar up to the point by Px/EA.
    assert_close(solved(path)["u_at"], 10 / 5 + 10 * 5.5 / 20)
    assert "Measure $x$ from node 2." in solution(path)


def test_a_spring_between_coincident_nodes_is_drawn_with_a_length(tmp_path):
    model = {"nodes": [0, 4, 4], "elements": [[1, 2], {"nodes": [2, 3], "k": 5}], "E": 10, "A": 2}
    model |= {"supports": [{"nodes": [1, 3]}], "loads": [{"node": 2, "force": 1}]}
    (blocks,) = sheets(problem_file(tmp_path, "bar", model, ["u"], units="none"))
    figure = next(block for block in blocks if isinstance(block, Drawing))
    across = {label.math: label.box()[0] for label in figure.labels}
    assert across[r"\mathbf{3}"] - across[r"\mathbf{2}"] > 15


def test_a_formula_with_many_surds_is_also_given_in_decimals(tmp_path):
    springs = [{"nodes": [1, 2], "k": "sqrt(2)*k"}, {"nodes": [1, 2], "k": "sqrt(3)*k"}]
    model = SPRING | {"method": "stiffness", "elements": springs, "supports": [{"node": 1}]}
    assert "0.3178" in solution(problem_file(tmp_path, "bar", model, ["u2"], symbols=["k", "P"]))
