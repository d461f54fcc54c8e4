"""`eig` and `eigvec` in an author's own steps."""

import numpy as np
import pytest
import scipy.linalg

import grader
from grader import GraderError
from tests.helpers import assert_close, own_steps_file, solved
from tests.sheets.test_story import solution
from tests.sheets.test_working import printed

STRESS = [[50, 20, 0], [20, -20, 30], [0, 30, 10]]


def bare(folder, **steps):
    return own_steps_file(folder, {"a": 1}, steps, units="none")


def test_two_storeys_have_the_roots_of_their_quadratic():
    # 800 λ² - 1080000 λ + 216000000 = 0, in kN, m and t.
    roots = 675 + np.array([-1, 1]) * np.sqrt(675**2 - 270000)
    found = solved("shear-building")
    assert_close(found["eigenvalues"], roots)
    assert_close(found["mode1"], [1, (30000 - 40 * roots[0]) / 12000])


@pytest.mark.parametrize("second", [None, [[4, 1, 0], [1, 4, 1], [0, 1, 2]]])
def test_three_equations_agree_with_another_solver(tmp_path, second):
    matrices = f"{STRESS}, {second}" if second else str(STRESS)
    found = solved(bare(tmp_path, roots=f"a*eig({matrices})", x=f"eigvec({matrices}, 3)"))
    roots, vectors = scipy.linalg.eigh(STRESS, second)
    assert_close(found["roots"], roots)
    assert_close(found["x"], vectors[:, 2] / vectors[0, 2])


def test_a_mode_with_a_rotation_is_the_same_in_any_units(tmp_path):
    given = {"EI": "2 kN*m^2", "L": "2 m", "m": "42 kg"}
    steps = {
        "K": "EI/L^3*[[12, -6*L], [-6*L, 4*L^2]]",
        "M": "m/420*[[156, -22*L], [-22*L, 4*L^2]]",
        "w": {"formula": "sqrt(eig(K, M)[1])", "unit": "rad/s"},
        "x": "eigvec(K, M, 1)",
    }
    for units in ("N, m", "N, mm"):
        found = solved(own_steps_file(tmp_path, given, steps, units=units))
        assert_close(found["w"], 3.5327 * np.sqrt(2000 / (42 * 2**3)), rtol=1e-4)
        assert_close(found["x"], [1, 1.3775 / 2], rtol=1e-4)


def test_an_eigenvector_is_marked_to_any_scale():
    assert grader.mark("shear-building", {"mode1": "[-0.593, -1]"})["mode1"].verdict == "correct"
    assert grader.mark("shear-building", {"mode1": "[1, 1.5]"})["mode1"].verdict == "wrong"


def test_any_blend_answers_for_a_repeated_eigenvalue(tmp_path):
    path = bare(tmp_path, x="eigvec(a*[[2, 0, 0], [0, 2, 0], [0, 0, 5]], 1)")
    assert grader.mark(path, {"x": "[3, 4, 0]"})["x"].verdict == "correct"
    assert grader.mark(path, {"x": "[3, 4, 1]"})["x"].verdict == "wrong"


def test_a_wrong_eigenvalue_carries_into_its_frequency_and_its_mode():
    answers = {"eigenvalues": "[200, 1105.8]", "omega1": "14.14", "mode1": "[1, 1.833]"}
    marks = grader.mark("shear-building", answers)
    assert [marks[name].verdict for name in ("omega1", "mode1")] == ["carried", "carried"]


@pytest.mark.parametrize(
    ("part", "answer", "lesson"),
    [
        ("eigenvalues", "[600, 750]", "off the diagonal"),
        ("eigenvalues", "[6000, 36000]", "left out"),
        ("mode1", "[1, -1.186]", "eigenvector 2"),
    ],
)
def test_the_usual_mistakes_are_named(part, answer, lesson):
    assert lesson in grader.mark("shear-building", {part: answer})[part].feedback


def test_the_determinant_is_expanded_once(tmp_path):
    text = printed(solution(bare(tmp_path, S=f"a*{STRESS}", roots="eig(S)", x="eigvec(S, 3)")))
    assert text.count(r"-\lambda^3 + 40\lambda^2 + 2000\lambda - 59000 = 0") == 1


@pytest.mark.parametrize(
    ("formula", "complaint"),
    [
        ("eig([1, 2])", "square matrix"),
        ("eig([[1, 2], [2, 1]], [[1]])", "Check their sizes"),
        ("eigvec([[1, 2], [2, 1]])", "number of the eigenvalue"),
        ("eigvec([[1, 2], [2, 1]], 3)", "Count from 1 to 2"),
        ("eig([[0, 1], [-1, 0]])", "no finite value"),
        ("eig([[1, 0], [0, 2]], [[1, 1], [1, 0]])[1]", "no finite value"),
        ("eig([[1 N, 1 N*m], [1 N*m, 1 N*m^2]])", "no one dimension"),
    ],
)
def test_what_has_no_eigenvalues_is_refused(tmp_path, formula, complaint):
    with pytest.raises(GraderError, match=complaint):
        grader.solve(own_steps_file(tmp_path, {}, {"x": formula}))
