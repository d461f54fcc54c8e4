"""Where there are too few variants, `generate` and `check` both name the true cause."""

import pytest

import grader
from tests.helpers import Course, problem_file, read_csv, simulated_roster

CAUSES = {
    "rounding": "In part gap, 91% of draws fail when each step is honestly rounded",
    "singular": "91% of draws have no solution: gap has no finite value",
    "constraints": "The constraints rule out 91% of draws",
    "unrealistic": "91% of draws are unrealistic",
    "ranges": "Its ranges give no more",
}


def with_one_usable_value(folder, cause):
    """Of the eleven values of k, from 0 to 10, only 0 is fit to issue."""
    k = {"value": "0", "range": [0, 10], "step": 1}
    if cause == "unrealistic":
        model = {
            "nodes": ["0 mm", "1000 mm"],
            "elements": [{"nodes": [1, 2]}],
            "E": "200 GPa",
            "A": "100 mm^2",
            "supports": [{"node": 1}],
            "loads": [{"node": 2, "force": "(1 + 500*k) * 1 kN"}],
        }
        return problem_file(folder, "bar", model, ["u"], parameters={"k": k})
    # With k = 0 the large step is 1; otherwise rounding it to four figures loses the 1.
    large = {"name": "large", "title": "large value", "formula": "1 + 100000*k"}
    formulas = {"rounding": "large - 100000*k", "singular": "sqrt(1/2 - k)"}
    gap = {"name": "gap", "title": "gap", "formula": formulas.get(cause, "k + 2")}
    return problem_file(
        folder,
        "steps",
        {},
        ["gap"],
        parameters={"k": k | {"range": [0, 1]} if cause == "ranges" else k},
        steps=[large, gap],
        constraints=["k < 1"] if cause == "constraints" else [],
    )


def causes_in(message):
    return [cause for cause, words in CAUSES.items() if words in message]


@pytest.mark.parametrize("cause", CAUSES)
def test_the_cause_of_few_variants_is_named(tmp_path, cause):
    with_one_usable_value(tmp_path, cause)
    course = Course(tmp_path, "problem.toml", roster=simulated_roster(5)).issue()
    assert {row["value"] for row in read_csv(course.out / "variants.csv")} == (
        {"0", "1"} if cause == "ranges" else {"0"}
    )
    (notice,) = course.issued.notices
    findings = grader.check(course.exam, students=5).findings
    (finding,) = (finding.message for finding in findings if finding.kind == "few-variants")
    for message in (notice, finding):
        assert causes_in(message) == [cause]
        assert ("widen a range" in message) == (cause == "ranges")


def test_ranges_that_are_too_narrow_as_well_are_named_second(tmp_path):
    with_one_usable_value(tmp_path, "rounding")
    (notice,) = Course(tmp_path, "problem.toml", roster=simulated_roster(12)).issue().issued.notices
    assert notice.index(CAUSES["rounding"]) < notice.index("its ranges give only 11")


def test_a_question_whose_variants_are_all_flawed_names_the_flaw(tmp_path):
    course = Course(tmp_path, "tapered-plate\nfixed = {P = '9000 kN'}").issue()
    assert "100% of draws are unrealistic" in course.issued.notices[0]
