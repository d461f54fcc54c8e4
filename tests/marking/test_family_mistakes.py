"""A mistake that a family declares gives the script of a student who makes it throughout."""

import numpy as np
import pytest

from grader.graph.steps import Match
from tests.helpers import assert_close, problem_file
from tests.marking.mistaken_scripts import SCRIPTS
from tests.marking.scripts import all_keys, key_of


def gives(values, answers):
    for label, answer in answers.items():
        step = values.graph.asked(label)
        found = values[step.name][0]
        expected = np.array(answer, dtype=float)
        if step.match is Match.MODE:
            found = found * (expected @ found) / (found @ found)
        if not np.allclose(found, expected, rtol=1e-6, atol=1e-9 * np.abs(expected).max()):
            return False
    return True


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: f"{script.problem}: {script.words}")
def test_one_mistake_accounts_for_the_whole_script(script):
    key = key_of(script.problem, script.values)
    assert not gives(key, script.answers)
    named = [mistake for mistake in key.graph.mistakes if script.words in mistake.lesson]
    assert any(gives(key.edited(mistake.edits), script.answers) for mistake in named)


def test_every_mistake_can_be_worked_in_every_model():
    for problem, key in all_keys().items():
        for mistake in key.graph.mistakes:
            work = key.edited(mistake.edits)
            for name in mistake.edits:
                assert work[name].shape == key[name].shape, (problem, mistake.lesson)


@pytest.mark.parametrize(
    ("supports", "trial", "moment"),
    [
        ([{"x": "0 m"}], "a*x^2", -(2 * 3**2 / 2 + 5 * 2)),
        ([{"x": "4 m"}], "a*(x - 4 m)^2", -(2 * 1**2 / 2)),
        ([{"x": "0 m", "type": "pin"}, {"x": "4 m", "type": "pin"}], "a*x*(4 m - x)", (4 + 5 / 4) - 1),
    ],
)
def test_a_moment_by_statics(tmp_path, supports, trial, moment):
    model = {"length": "4 m", "E": "200 GPa", "I": "1e-5 m^4", "w": "2 N/m", "at": "1 m"}
    model |= {"supports": supports, "trial": trial, "loads": [{"x": "3 m", "force": "5 N"}]}
    key = key_of(problem_file(tmp_path, "ritz", model))
    (by_statics,) = [mistake for mistake in key.graph.mistakes if "by statics" in mistake.lesson]
    assert_close(key.edited(by_statics.edits)["moment"], moment)
