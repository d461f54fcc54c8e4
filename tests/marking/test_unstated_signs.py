"""A sign that the paper does not fix cannot be wrong, and one that it fixes is still marked."""

import numpy as np
import pytest

from tests.helpers import problem_file
from tests.marking.scripts import verdicts

# The library's stepped shaft, in N and mm. Its two parts share the torque by their stiffnesses.
DIAMETERS = np.array([50.0, 40.0])
STIFFNESSES = DIAMETERS**4 / [400, 600]
TORQUES = 2e6 * STIFFNESSES / STIFFNESSES.sum()
STRESSES = 16 * TORQUES / (np.pi * DIAMETERS**3)


@pytest.mark.parametrize("signs", [(1, -1), (1, 1), (-1, 1)])
def test_the_stresses_and_torques_in_a_shaft(signs):
    assert verdicts("stepped-shaft", stress=STRESSES * signs, torques=TORQUES * signs) == ["correct"] * 2


def test_the_reactions_of_a_shaft_keep_their_sign():
    assert verdicts("stepped-shaft", reactions=-TORQUES / 1000) == ["correct"]
    assert verdicts("stepped-shaft", reactions=TORQUES / 1000) == ["wrong"]


def test_one_wrong_magnitude_costs_only_its_share():
    assert verdicts("stepped-shaft", stress=STRESSES * [1.37, 1]) == ["partial"]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_shears_and_stresses_in_a_cantilever(tmp_path, sign):
    model = {
        "nodes": ["0 m", "2 m"],
        "E": "200 GPa",
        "I": "1e-5 m^4",
        "c": "0.1 m",
        "supports": [{"node": 1, "type": "clamped"}],
        "loads": [{"node": 2, "force": "-3 kN"}],
    }
    beam = problem_file(tmp_path, "beam", model)
    answers = {"shears": f"[{3 * sign}, {3 * sign}] kN", "stress": f"[{-60 * sign}, 0] MPa"}
    assert verdicts(beam, **answers) == ["correct", "correct"]
    assert verdicts(beam, moments=f"[{-6 * sign}, 0] kN*m") == ["correct" if sign > 0 else "wrong"]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_twist_of_a_section_under_a_torque_of_no_stated_sense(sign):
    # On a square, ψ is 2a²/3 at the centre and a²/3 halfway to a corner, so that J = 16a⁴/9.
    twist = 2e6 / (80e3 * 16 * 30**4 / 9)
    assert verdicts("torsion-section", {"a": "30 mm"}, twist=f"{sign * twist} 1/mm") == ["correct"]
