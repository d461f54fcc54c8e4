"""Labels are followed where they can be placed for certain, and are otherwise a doubt."""

import numpy as np
import pytest

import grader
from tests.answers.helpers import in_si


def outcome(problem, part, text):
    mark = grader.mark(problem, {part: text})[part]
    if mark.verdict == "unreadable":
        return mark.diagnosis
    return "right" if mark.verdict == "correct" else "wrong"


# The vessel's strains are 3.4e-4 (hoop) and 8e-5. The beam's reactions are 5250, 2750, 12750 and -4250.
@pytest.mark.parametrize(
    ("problem", "part", "text", "expected"),
    [
        ("pressure-vessel", "strain", "axial = 3.4e-4, hoop = 8e-5", "wrong"),
        ("pressure-vessel", "strain", "axial = 8e-5, hoop = 3.4e-4", "right"),
        ("pressure-vessel", "strain", "longitudinal strain: 8e-5, hoop strain: 3.4e-4", "right"),
        ("pressure-vessel", "strain", "ε_a = 8e-5, ε_h = 3.4e-4", "right"),
        ("pressure-vessel", "strain", "3.4e-4 (axial), 8e-5 (hoop)", "wrong"),
        ("pressure-vessel", "strain", "8e-5 axial, 3.4e-4 hoop", "right"),
        ("pressure-vessel", "strain", "[axial, hoop] = [3.4e-4, 8e-5]", "wrong"),
        ("pressure-vessel", "strain", "[3.4e-4, 8e-5] (axial, hoop)", "wrong"),
        ("pressure-vessel", "strain", "e_long = 3.4e-4, e_circ = 8e-5", "wrong"),
        ("pressure-vessel", "strain", "axial = 3.4e-4, 8e-5", "ambiguous"),
        ("pressure-vessel", "strain", "σ = [3.4e-4, 8e-5]", "ambiguous"),
        ("fixed-beam-udl", "reactions", "RR = 5250, MR = 2750, RL = 12750, ML = -4250", "ambiguous"),
        ("fixed-beam-udl", "reactions", "M_A = 5250, R_A = 2750, M_C = 12750, R_C = -4250", "wrong"),
        ("fixed-beam-udl", "reactions", "R_A = 5250, R_C = 12750, M_A = 2750, M_C = -4250", "right"),
        ("fixed-beam-udl", "reactions", "R_A = 5250, M_A = 2750, R_C = 12750, M_C = -4250", "right"),
        ("fixed-beam-udl", "reactions", "F3y = 12750, M3 = -4250, F1y = 5250, M1 = 2750", "right"),
        ("fixed-beam-udl", "reactions", "R_C = 5250, M_C = 2750, R_A = 12750, M_A = -4250", "ambiguous"),
        ("fixed-beam-udl", "reactions", "M_A = 5250, M_B = 2750, M_C = 12750, R_C = -4250", "ambiguous"),
        ("cst-stress", "strain", "gamma = 2.455e-4, ex = 2.727e-4, ey = -1.455e-4", "right"),
        ("cst-stress", "strain", "eyy = -1.455e-4, exx = 2.727e-4, shear = 2.455e-4", "right"),
        ("cst-stress", "strain", "gamma = 2.727e-4, ex = -1.455e-4, ey = 2.455e-4", "wrong"),
        ("cst-stress", "strain", "ex = 2.727e-4, ez = -1.455e-4, gamma = 2.455e-4", "ambiguous"),
        ("cst-stress", "strain", "σx = 2.727e-4, σy = -1.455e-4, τxy = 2.455e-4", "ambiguous"),
    ],
)
def test_entries_go_where_their_labels_say(problem, part, text, expected):
    assert outcome(problem, part, text) == expected


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("left", "right"),
        ("T_A", "T_C"),
        ("TA", "TB"),
        ("inner", "outer"),
        ("T_inside", "T_outside"),
        ("l", "m"),
    ],
)
def test_labels_that_cannot_be_placed_must_be_in_their_usual_order(first, second):
    assert in_si(f"{first} = 1, {second} = 2", "m", (2,)) == [1, 2]
    assert in_si(f"{second} = 2, {first} = 1", "m", (2,)).diagnosis == "ambiguous"


@pytest.mark.parametrize("text", ["y(0.25) = 1, y(0.5) = 2", "y(0.5) = 2, y(0.25) = 1"])
def test_the_argument_in_a_label_is_taken_as_a_number(text):
    assert in_si(text, "m", (2,)) == [1, 2]


@pytest.mark.parametrize(
    ("problem", "part", "text", "expected"),
    [
        *(("spring-truss", "u1", f"{name} = -3.448", "ambiguous") for name in ("v1", "u2", "d1y", "u/m")),
        *(("spring-truss", "u1", f"{name} = -3.448", "right") for name in ("u", "u_1", "d1x", "Q1", "u/mm")),
        *(
            ("spring-mass", "omega", f"{name} = 20", "ambiguous")
            for name in ("omega^2", "ω²", "w_n^2", "ω/2π", "1/ω", "omega squared", "T", "f", "λ")
        ),
        *(
            ("spring-mass", "omega", f"{name} = 20", "right")
            for name in ("ω_n", "sqrt(k/m)", "ω^2 = 400 => ω")
        ),
        ("spring-mass", "omega", "omega^2 = 400", "ambiguous"),
        ("spring-mass", "omega", "f = 3.183 Hz", "right"),
        ("spring-mass", "eigenvalues", "omega^2 = 400", "right"),
        *(("pressure-vessel", "hoop", f"{name} = 80", "ambiguous") for name in ("axial", "σ_a", "ε_h")),
        *(
            ("pressure-vessel", "hoop", f"{name} = 80", "right")
            for name in ("hoop stress", "σ_t", "σ1", "pr/t")
        ),
    ],
)
def test_a_label_that_names_another_quantity_is_a_doubt(problem, part, text, expected):
    assert outcome(problem, part, text) == expected


@pytest.mark.parametrize(
    ("problem", "part", "form"),
    [
        ("torsion-section", "fe1", "f1 = {}, f3 = {}, f2 = {}"),
        ("spring-truss", "stress", "σ^(1) = {}, σ^(2) = {}"),
        ("spring-truss", "stress", "Stress in bar 2 = {1}, stress in bar 1 = {0}"),
        ("composite-wall", "fe2", "f^(2) = [{}, {}]"),
        ("spring-truss", "stress", "σ^T = [{}, {}]"),
        ("free-bar-modes", "mode2", "v = [{}, {}, {}]"),
        ("weighted-residuals", "value", "y = {}"),
        ("quad-mapping", "point", "y_P = {1}, x_P = {0}"),
        ("triangle-interpolation", "gradient", "dT/dy = {1}, dT/dx = {0}"),
        ("portal-frame", "end_forces1", "M1 = {2}, M2 = {5}, N1 = {0}, N2 = {3}, V1 = {1}, V2 = {4}"),
        ("portal-frame", "reactions", "V_A = {1}, H_A = {0}, M_A = {2}, V_B = {4}, H_B = {3}, M_B = {5}"),
        ("fixed-beam-udl", "u", "w1 = {0}, w2 = {2}, w3 = {4}, φ1 = {1}, φ2 = {3}, φ3 = {5}"),
        ("axisymmetric-stress", "stress", "radial = {0}, axial = {2}, hoop = {1}, shear = {3}"),
    ],
)
def test_the_labels_of_textbooks_are_followed(problem, part, form):
    key = np.ravel(grader.solve(problem).quantities[part].value)
    assert outcome(problem, part, form.format(*key)) == "right"


@pytest.mark.parametrize(
    ("text", "is_listed"),
    [
        ("left = 8e-5, right = 3.4e-4", True),
        ("left = 3.4e-4, right = 8e-5", False),
        ("hoop = 8e-5, axial = 3.4e-4", False),
        ("e1 = 8e-5, e2 = 3.4e-4", False),
    ],
)
def test_an_answer_that_misses_with_unplaced_labels_is_listed(text, is_listed):
    assert (grader.mark("pressure-vessel", {"strain": text})["strain"].diagnosis == "ambiguous") == is_listed
