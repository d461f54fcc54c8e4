"""The textbook's values, and model-labelled verdicts on typed answers."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from grader.cli.commands import app
from tests.helpers import cases


def run(name, case, *more):
    settings = [word for item in case["parameters"].items() for word in ("--set", "=".join(item))]
    result = CliRunner().invoke(
        app, [name, case["problem"], *settings, *more, "--json"], catch_exceptions=False
    )
    return json.loads(result.stdout)


@pytest.mark.parametrize("case", cases("textbook-cases"), ids=lambda case: case["problem"])
def test_every_step_has_the_textbook_value(case):
    quantities = run("solve", case)["quantities"]
    for name, expected in case["si"].items():
        value = np.array(quantities[name]["si"])
        sign = np.sign(value @ expected) if name.startswith("mode") else 1
        np.testing.assert_allclose(sign * value, np.array(expected), rtol=1e-7, strict=True, err_msg=name)


@pytest.mark.parametrize(
    "case",
    cases("marking-cases") + cases("student-cases") + cases("further-student-cases"),
    ids=lambda case: case["why"],
)
def test_verdicts(case):
    answers = [word for item in case["answers"].items() for word in ("--answer", "=".join(item))]
    parts = run("mark", case, *answers)["parts"]
    assert parts.keys() == case["answers"].keys()
    for name, expected in case["expect"].items():
        assert parts[name]["verdict"] in np.atleast_1d(expected["verdict"])
        if "diagnosis" in expected:
            assert parts[name]["diagnosis"] == expected["diagnosis"]
        assert parts[name]["diagnosis"] not in np.atleast_1d(expected.get("not_diagnosis", [])).tolist()
