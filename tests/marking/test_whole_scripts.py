"""Whole scripts of simulated students, with the verdicts that an examiner would find fair.

A model wrote and labelled them. The marker has been tuned to them, so they guard it and do not measure it.
"""

import pytest

import grader
from tests.helpers import ROOT, cases

PROBLEMS = ROOT / "tests" / "cases" / "problems"
SCRIPTS = cases("examiner-scripts") + cases("further-examiner-scripts") + cases("more-examiner-scripts")

# The parts whose verdict differs from the label. A part that is mended must be taken out of this table.
KNOWN_MISSES = {
    "two figures in matrices and temperatures": {"ke2"},
    "right-hand side not reduced; signs wrong in back substitution": {"reduced"},
    "1/(2A) for 1/(4A) in every element; 2 missing from J": {"J"},
    "sin(3 pi/2) taken as +1 throughout": {"moment"},
    "round stresses, with the strains really worked": {"axial"},
    "whole-number element matrices": {"K", "M", "omega"},
    "T k T^T; end moments with reversed signs": {"F"},
    "round psi invented, J and twist from it": {"J", "twist"},
}


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: f"{script['problem']}: {script['why']}")
def test_every_verdict_is_fair_but_for_the_known_misses(script):
    name = script["problem"]
    problem = PROBLEMS / name if name.endswith(".toml") else name
    marks = grader.mark(problem, script["answers"], script["parameters"])
    unfair = {part for part, fair in script["expect"].items() if marks[part].verdict not in fair["verdict"]}
    assert unfair == KNOWN_MISSES.get(script["why"], set())


def test_each_known_miss_names_one_script():
    assert sorted(script["why"] for script in SCRIPTS if script["why"] in KNOWN_MISSES) == sorted(
        KNOWN_MISSES
    )
