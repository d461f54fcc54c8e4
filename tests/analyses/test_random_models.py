"""Any valid model is solved, printed, issued and graded, in any units.

`GRADER_MODELS=2000 pytest -n auto tests/analyses/test_random_models.py` tries that many.
"""

import os
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import grader
from grader import GraderError
from grader.sheets import latex
from tests.helpers import IN_CI, Course, assert_close, assert_printable, pages, simulated_roster
from tests.random_models import FAMILIES, RandomProblem, random_cases, random_in_symbols

SEEDS = range(int(os.environ.get("GRADER_MODELS", 2 * len(FAMILIES))))
ENGINES = ["typst", "latex"] if IN_CI or latex.is_working() else ["typst"]
FOR_FORCES = ["N, m", "N, mm", "kN, m", "kN, mm", "lb, in", "lb, ft", "kip, ft", "kip, in", "kg, m, s"]
FOR_HEAT = ["W, m, degC", "W, m, K", "W, cm, degC", "kW, m", "Btu/hr, ft, degF", "Btu/hr, in, degR"]
SUPPORTED = "bar shaft beam truss frame plane axisymmetric heat heat2d".split()
METRIC = re.compile(r"\b(?:k?N|[kMG]?Pa|[cm]m|kg|k?W)\b")
END_OF_STATEMENT = re.compile(r"\bFind\s+\(a\).*?\.\s+SOLUTION\s", re.DOTALL)
CONVERSIONS = re.compile(r"^\s*In consistent units.*?\.\s", re.DOTALL)


def systems(problem):
    """Two of them, of which the second may be the one that a file gets by naming none."""
    options = FOR_HEAT if problem.analysis.startswith("heat") else FOR_FORCES
    # A wall in US units is worked for a square foot only where the file names its units.
    is_wall = problem.analysis == "heat" and "'A'" not in str(problem.model)
    first = problem.random.choice(options)
    return first, problem.random.choice(
        [each for each in options if each != first] + ([] if is_wall else [None])
    )


def some_steps(problem, quantities):
    small = [name for name, each in quantities.items() if each.si is not None and np.size(each.si) <= 400]
    return problem.random.sample(small, min(len(small), 6))


@pytest.mark.parametrize("seed", SEEDS)
def test_from_the_problem_file_to_full_marks(tmp_path, seed):
    problem = RandomProblem.of(seed, bare=seed % 10 == 9)
    units = "none" if seed % 10 == 9 else systems(problem)[1]
    path = problem.write(tmp_path / "model.toml", units)
    problem.write(path, units, some_steps(problem, grader.solve(path).quantities))
    for engine in ENGINES:
        grader.solve(path, pdf=tmp_path / "solution.pdf", engine=engine)
        text = " ".join(pages(tmp_path / "solution.pdf"))
        assert_printable(tmp_path / "solution.pdf")
        if units and re.search("lb|kip|Btu", units):
            # Past the given data, nothing is metric. N is also a member's force and a shape function.
            working = END_OF_STATEMENT.split(text, maxsplit=1)[1]
            assert set(METRIC.findall(CONVERSIONS.sub("", working, count=1))) <= {"N"}
    course = Course(tmp_path, "model.toml", roster=simulated_roster(2)).issue(forms=True)
    graded = course.grade(pdf=seed % 3 == 0, engine="typst")
    assert {row["verdict"] for row in course.marks().values()} == {"correct"}
    assert not graded.review
    grader.export_moodle(course.exam, tmp_path / "bank.xml", variants=1)
    assert not re.search(
        r"\bnan\b|\binf\b", ElementTree.parse(tmp_path / "bank.xml").findtext(".//questiontext/text")
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_units_change_no_value_and_no_verdict(tmp_path, seed):
    problem = RandomProblem.of(seed)
    paths = [problem.write(tmp_path / f"{place}.toml", units) for place, units in enumerate(systems(problem))]
    first, second = (grader.solve(path).quantities for path in paths)
    assert first.keys() == second.keys()
    for name in first.keys() - {"why"}:
        assert_close(first[name].si, second[name].si, rtol=1e-6)
    asked = some_steps(problem, second)
    right = {name: str(second[name]) for name in asked}
    slip = replace(second[asked[0]], value=1.3 * np.array(second[asked[0]].value))
    for answers in (right, right | {asked[0]: str(slip)}):
        one, other = ([each.verdict for each in grader.mark(path, answers).values()] for path in paths)
        assert one == other
        assert answers is not right or set(one) == {"correct"}


@pytest.mark.parametrize(
    "seed", [seed for seed in SEEDS if list(FAMILIES)[seed % len(FAMILIES)] in SUPPORTED]
)
def test_a_model_that_nothing_holds_is_refused_with_the_cure(tmp_path, seed):
    problem = RandomProblem.of(seed)
    if problem.analysis.startswith("heat"):
        problem.model.pop("edges", None)
        for table in (problem.model, *problem.model.get("elements", ())):
            for key in ("h", "T_inf", "perimeter"):
                table.pop(key, None)
        problem.model["boundaries"] = []
    else:
        problem.model["supports"] = []
        for key in ("solve", "springs", "displacements", "mass", "masses"):
            problem.model.pop(key, None)
    with pytest.raises(GraderError, match=r"model\.toml: .*(mechanism: .* add them|temperature level\. Add)"):
        grader.solve(problem.write(tmp_path / "model.toml"))


@pytest.mark.parametrize(
    "seed", [seed for seed in SEEDS[::4] if list(FAMILIES)[seed % len(FAMILIES)] != "steps"]
)
def test_a_case_is_solved_and_marked_as_it_is_alone(tmp_path, seed):
    alone, joint = random_cases(seed)
    units = systems(joint)[0]
    path = joint.write(tmp_path / "cases.toml", units)
    together = grader.solve(path).quantities
    parts = []
    for case, problem in zip("ab", alone, strict=True):
        own_path = problem.write(tmp_path / f"{case}.toml", units)
        own = grader.solve(own_path).quantities
        labels = {name: name if name in together else f"{name}_{case}" for name in own}
        for name in own.keys() - {"why"}:
            assert_close(together[labels[name]].si, own[name].si)
        asked = some_steps(problem, own)[:3]
        slip = replace(own[asked[0]], value=1.3 * np.array(own[asked[0]].value))
        answers = {name: str(own[name]) for name in asked} | {asked[0]: str(slip)}
        marks = grader.mark(path, {labels[name]: text for name, text in answers.items()})
        expected = grader.mark(own_path, answers)
        assert [each.verdict for each in marks.values()] == [each.verdict for each in expected.values()]
        parts += marks
    grader.solve(joint.write(path, units, list(dict.fromkeys(parts))), pdf=tmp_path / "s.pdf", engine="typst")
    assert_printable(tmp_path / "s.pdf")


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 4])
def test_a_model_in_symbols_is_printed_without_numbers_and_its_key_is_accepted(tmp_path, seed):
    """Reading the file has compared each formula with the same step in numbers."""
    problem = random_in_symbols(seed)
    keys = grader.solve(problem.write(tmp_path / "model.toml")).quantities
    asked = problem.random.sample(sorted(keys.keys() - {"why"}), 4)
    path = problem.write(tmp_path / "model.toml", parts=asked)
    grader.solve(path, pdf=tmp_path / "solution.pdf", engine="typst", every_step=True)
    assert_printable(tmp_path / "solution.pdf")
    assert not re.search(r"\d\.\d", " ".join(pages(tmp_path / "solution.pdf")))
    marks = grader.mark(path, {name: str(keys[name]) for name in asked})
    assert {mark.verdict for mark in marks.values()} == {"correct"}
