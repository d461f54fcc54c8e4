"""A parameter's name never changes what a statement says."""

import pytest
from jinja2.defaults import DEFAULT_NAMESPACE

import grader
from grader import GraderError
from grader.specs.parameters import Parameter
from grader.specs.statement import Statement
from tests.helpers import own_steps_file, problem_file

OWN_TO_JINJA = [
    *DEFAULT_NAMESPACE,
    *"self super loop caller varargs kwargs context environment missing true false none endif raw".split(),
]


@pytest.mark.parametrize("name", OWN_TO_JINJA)
def test_a_number_of_any_name_prints_once(name):
    statement = Statement(f"It is {{{{ {name} }}}} long.", {name: Parameter(value=2)})
    assert statement.render({name: 7}) == "It is $7$ long."


@pytest.mark.parametrize("name", OWN_TO_JINJA)
def test_a_word_of_any_name_is_printed_and_tested(name):
    source = f'{{{{ {name} }}}}: {{% if {name} == "pinned" %}}it turns{{% else %}}it does not{{% endif %}}.'
    statement = Statement(source, {name: Parameter(value="fixed", choices=["fixed", "pinned"])})
    assert statement.render({name: "pinned"}) == "pinned: it turns."
    assert statement.render({name: "fixed"}) == "fixed: it does not."


@pytest.mark.parametrize("name", [*DEFAULT_NAMESPACE, "self", "loop"])
def test_a_name_of_jinjas_is_no_parameter(name):
    with pytest.raises(GraderError, match=f"'{name}' is not a parameter"):
        Statement(f"{{{{ {name} }}}}", {"L": Parameter(value=2)})


def test_a_constant_keeps_its_meaning_where_no_parameter_has_its_name():
    assert Statement("{% if true %}a{% endif %}{% if false %}b{% endif %}", {}).render({}) == "a"


@pytest.mark.parametrize("name", ["and", "not", "if", "in", "None", "True"])
def test_a_keyword_is_refused_as_a_name(tmp_path, name):
    model = {"elements": [{"nodes": [1, 2], "k": "5 N/m"}], "supports": [{"node": 1}]}
    path = problem_file(tmp_path, "bar", model, parameters={name: 2}, statement=f"{{{{ {name} }}}}")
    with pytest.raises(GraderError, match=f"parameters.{name}: "):
        grader.solve(path)


def test_a_number_cannot_be_tested(tmp_path):
    statement = "{% if n == 2 %}two{% else %}several{% endif %}"
    path = own_steps_file(tmp_path, {"n": 2}, {"twice": "2*n"}, statement=statement)
    with pytest.raises(GraderError, match=r"statement: an \{% if %\} cannot test n"):
        grader.solve(path)


@pytest.mark.parametrize(
    ("source", "printed"),
    [
        ("$2{{ L }}$", r"$2\left(3\,\mathrm{m}\right)$"),
        ("${{ L }}^2$", r"$\left(3\,\mathrm{m}\right)^2$"),
        ("$L_1 = {{ L }}$", r"$L_1 = 3\,\mathrm{m}$"),
    ],
)
def test_a_value_does_not_run_into_its_neighbours(source, printed):
    assert Statement(source, {"L": Parameter(value="3 m")}).render({"L": 3}) == printed
