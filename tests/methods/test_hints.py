"""What a newcomer's slips in a model are told."""

import re
import tomllib

import pytest

from grader import GraderError
from grader.specs.library import library_paths
from grader.specs.problem import Problem
from tests.helpers import toml


def refusal(name, model=None, **top):
    table = tomllib.loads(library_paths()[name].read_text("utf-8")) | top
    table["model"] = table.get("model", {}) | (model or {})
    with pytest.raises(GraderError) as refused:
        Problem(name, "".join(f"{key} = {toml(value)}\n" for key, value in table.items()))
    return str(refused.value)


@pytest.mark.parametrize(
    ("name", "model", "hint"),
    [
        ("tapered-plate", {"area": 1}, "Did you mean 'A'?"),
        ("tapered-plate", {"AE": 1}, "Did you mean 'EA'?"),
        ("tapered-plate", {"suports": []}, "Did you mean 'supports'?"),
        ("tapered-plate", {"EI": 1}, 'analysis = "beam" or "frame"'),
        ("tapered-plate", {"force": 1}, "It is a key of the loads."),
        ("tapered-plate", {"elements": 2}, 'nodes = { from = 0, to = "L", elements = 4 }'),
        ("tapered-plate", {"supports": [1]}, "a table like { node = ... }"),
        ("tapered-plate", {"parts": ["K"]}, "Move it above the file's first [table]."),
        ("fixed-beam-udl", {"q": 1}, "Did you mean 'w'?"),
        ("fixed-beam-udl", {"supports": [{"node": 1}]}, "Add it, as 'clamped', "),
        ("fixed-beam-udl", {"loads": [{"nodes": [2, 3], "w": 1}]}, "It is a key of the elements."),
        ("spring-truss", {"loads": [{"node": 1, "force": 1}]}, "Did you mean 'fx' or 'fy'?"),
        ("cst-stiffness", {"v": 0.3}, "Did you mean 'nu'?"),
        ("cst-stiffness", {"elements": [{"nodes": [1, 2, 3], "E": 1}]}, "a key of the table around this one"),
        ("composite-wall", {"supports": []}, "Did you mean 'boundaries'?"),
        ("plate-heat", {"boundaries": [{"node": 1, "h": 1}]}, "a key of the elements and the edges."),
        ("gauss-elimination", {"b": []}, "Did you mean 'right'?"),
        ("weighted-residuals", {"ode": ""}, "Did you mean 'equation'?"),
        ("pressure-vessel", {"E": 1}, "give its values under [parameters]"),
    ],
)
def test_a_slip_gets_its_cure(name, model, hint):
    assert hint in refusal(name, model)


@pytest.mark.parametrize(
    ("name", "key"), [("tapered-plate", "EI"), ("fixed-beam-udl", "EA"), ("stepped-shaft", "E")]
)
def test_another_quantity_is_never_offered_as_a_spelling(name, key):
    assert not re.search("Did you mean", refusal(name, {key: 1}))


def test_a_model_without_its_heading():
    assert "below a line that reads [model]" in refusal("tapered-plate", nodes=[0])
