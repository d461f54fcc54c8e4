"""The four-node element is one thing, whether it is written as `quadrilateral` or as `interpolation`."""

import pytest

import grader
from grader import GraderError
from tests.helpers import assert_close, problem_file, solved

NODES = [[0, 0], [4, 1], [6, 5], [1, 4]]
MODELS = {
    "quadrilateral": {"nodes": NODES, "xi": 0.5, "eta": -0.2},
    "interpolation": {"element": "quad4", "nodes": NODES, "natural": [0.5, -0.2]},
}


def written(folder, analysis, **changes):
    return problem_file(folder, analysis, MODELS[analysis] | changes, ["N", "J", "detJ"], units="none")


@pytest.mark.parametrize(
    ("analysis", "order"),
    [("quadrilateral", "N point dN J detJ"), ("interpolation", "N dN point J detJ")],
)
def test_each_form_keeps_its_order_of_steps_and_gives_the_hand_result(tmp_path, analysis, order):
    found = solved(written(tmp_path, analysis))
    assert list(found) == order.split()
    assert_close(found["N"], [0.15, 0.45, 0.3, 0.1])
    assert_close(found["point"], [3.7, 2.35])
    assert_close(found["J"], [[2.2, 0.5], [0.875, 2]])
    assert_close(found["detJ"], 3.9625)


@pytest.mark.parametrize("analysis", MODELS)
@pytest.mark.parametrize(
    ("mistake", "part", "answer"),
    [
        ("no-quarter", "N", "[0.6 1.8 1.2 0.4]"),
        ("no-quarter", "J", "[8.8 2; 3.5 8]"),
        ("swapped-coordinates", "N", "[0.15 0.1 0.3 0.45]"),
        ("transposed", "J", "[2.2 0.875; 0.5 2]"),
        ("other-order", "N", "[0.15 0.45 0.1 0.3]"),
        ("left-out", "J", "[2.25 0.5; 0.75 2]"),
        ("sign", "detJ", "4.8375"),
    ],
)
def test_both_forms_name_the_same_mistakes(tmp_path, analysis, mistake, part, answer):
    assert grader.mark(written(tmp_path, analysis), {part: answer})[part].diagnosis == mistake


def test_only_the_shorter_form_refuses_clockwise_nodes(tmp_path):
    assert solved(written(tmp_path, "interpolation", nodes=NODES[::-1]))["detJ"] < 0
    with pytest.raises(GraderError, match="List the corners of a convex one anticlockwise"):
        solved(written(tmp_path, "quadrilateral", nodes=NODES[::-1]))


def test_the_shorter_form_names_its_own_keys_when_the_point_is_outside(tmp_path):
    with pytest.raises(GraderError, match="Keep xi and eta within -1 and 1"):
        solved(written(tmp_path, "quadrilateral", xi=1.2))
