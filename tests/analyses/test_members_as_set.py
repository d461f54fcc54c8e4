"""Bars, trusses and beams as examiners set them: what the paper states, and what may be asked."""

import pytest

import grader
from grader.notation.drawing import Drawing
from tests.helpers import problem_file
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
