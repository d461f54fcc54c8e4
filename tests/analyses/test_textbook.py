"""Problems from outside the library, marked against the answers that textbooks give for them."""

import pytest

from tests.helpers import ROOT, Course, read_csv

# Typed without units, so each is right only if it is asked in the problem's own system.
ANSWERS = {
    # Logan, A First Course in the Finite Element Method.
    "three-springs": {"u": "[0, 0, 10/11, 15/11]", "reactions": "[-10000/11, -45000/11]"},
    "three-bar-truss": {"u1": "0.414e-2", "v1": "-1.59e-2", "stress": "[3965, 1471, -1035]"},
    "two-spans": {"v2": "-0.048 in", "reactions": "[5, 25, 10, 5, -25]"},
    "beam-on-a-spring": {"u": "[-0.00249, -0.0174, -0.00747]", "reactions": "[-69.9, -69.7, 116.4]"},
    "pulled-plate": {"u": "1e-6*[609.6, 4.2, 663.7, 104.1]", "stress1": "[1005, 301, 2.4]"},
    "lagged-rod": {"T": "[100, 85.93, 71.87, 57.81, 43.75]"},
    # Moaveni, Finite Element Analysis: Theory and Application with ANSYS.
    "tapered-strip": {"u": "[0, 0.001026, 0.002210, 0.003608, 0.005317]"},
    # Chandrupatla and Belegundu, Introduction to Finite Elements in Engineering.
    "two-metals": {"u2": "0.23257", "stress": "[54.27, -116.29]"},
    "furnace-wall": {"T": "[304.6, 119.0, 57.1, 20]"},
    "unit-bar": {"u2": "1", "stress": "[1, -1]"},
    # PL³/48EI, PL²/16EI and PL/4.
    "simple-beam": {
        "v2": "-10",
        "theta1": "-0.0075",
        "reactions": "[6000, 6000]",
        "moments": "[0, 12e6, 12e6, 0]",
    },
}


@pytest.mark.parametrize("name", ANSWERS)
def test_the_published_answers_are_marked_correct(tmp_path, name):
    course = Course(tmp_path, "problem.toml")
    course.write("problem.toml", (ROOT / "tests" / "textbook" / f"{name}.toml").read_bytes())
    rows = [["s2", "q1", part, answer] for part, answer in ANSWERS[name].items()]
    course.issue().grade([["student_id", "question", "part", "answer"], *rows])
    verdicts = {
        row["part"]: row["verdict"] for row in read_csv(course.results / "marks.csv") if row["answer"]
    }
    assert verdicts == dict.fromkeys(ANSWERS[name], "correct")
