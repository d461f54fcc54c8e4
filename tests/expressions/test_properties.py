"""Laws of the language, on seeded random problems. `GRADER_MODELS=500` tries that many of each."""

import math
import os
import random
import re
from dataclasses import replace

import numpy as np
import pint
import pytest

import grader
from grader.expressions.compiling import Expression
from grader.expressions.numeric import by_name, evaluate
from grader.expressions.parsing import parse
from grader.expressions.scope import Scope
from grader.expressions.symbolic import from_sympy, rational, to_sympy
from grader.expressions.tree import Name, Source, dimension_in, dimensions_of
from grader.notation.terms import IN_FULL, Number
from grader.units.dimensions import NUMBER
from tests.helpers import assert_close, own_steps_file, problem_file, solved, toml
from tests.random_models import FAMILIES, RandomProblem

SEEDS = range(int(os.environ.get("GRADER_MODELS", len(FAMILIES))))
PINT = pint.UnitRegistry()
# By their powers of length and of force.
UNITS = {(0, 0): [""], (1, 0): ["mm", "m", "ft", "in"], (0, 1): ["N", "kN", "lbf"], (-2, 1): ["kPa", "psi"]}
PARAMETERS = {"n": "1.7", "a": "350 mm", "b": "2.5 ft", "P": "0.012 kN", "p": "0.004 psi", "turn": "25 deg"}


class RandomExpression:
    """Writes an expression of a given dimension, and has Pint work it out. Every value is positive."""

    def __init__(self, seed, in_symbols=False):
        self.random = random.Random(seed)
        self.in_symbols = in_symbols

    def of(self, powers, depth=3):
        ways = [self.sum, self.product, self.quotient, self.root, self.scalar_product, self.solved, self.wave]
        if not self.in_symbols:
            ways += [self.extreme, self.function]
        return self.random.choice(ways)(powers, depth - 1) if depth else self.leaf(powers)

    def leaf(self, powers):
        if powers not in UNITS:
            factors = [self.leaf(base) for base in ((1, 0), (0, 1))]
            text = "*".join(f"({text})^({power})" for (text, _), power in zip(factors, powers, strict=True))
            return f"({text})", factors[0][1] ** powers[0] * factors[1][1] ** powers[1]
        if self.in_symbols or self.random.random() < 0.5:
            name = self.random.choice({(0, 0): "n", (1, 0): "ab", (0, 1): "P", (-2, 1): "p"}[powers])
            return name, PINT.Quantity(PARAMETERS[name])
        text = f"{self.random.choice([0.5, 2, 3.25])} {self.random.choice(UNITS[powers])}".strip()
        return f"({text})", PINT.Quantity(text)

    def split(self, powers, sign):
        other = self.random.choice(list(UNITS))
        return other, (powers[0] - sign * other[0], powers[1] - sign * other[1])

    def sum(self, powers, depth):
        (first, x), (second, y) = self.of(powers, depth), self.leaf(powers)
        return (f"({first} - {second}/2)", x - y / 2) if x > y else (f"({first} + {second})", x + y)

    def product(self, powers, depth):
        other, rest = self.split(powers, 1)
        (first, x), (second, y) = self.of(rest, depth), self.leaf(other)
        return f"({first}*{second})", x * y

    def quotient(self, powers, depth):
        other, rest = self.split(powers, -1)
        (first, x), (second, y) = self.leaf(rest), self.of(other, depth)
        return f"({first}/{second})", x / y

    def root(self, powers, depth):
        (first, x), (second, y) = self.of(powers, depth), self.leaf(powers)
        return f"(sqrt({first})*{second}^0.5)", x**0.5 * y**0.5

    def scalar_product(self, powers, depth):
        (first, x), (second, y) = self.of(powers, depth), self.leaf(powers)
        return self.random.choice(["dot([%s, %s], [2, 3])", "([%s, %s]*[2, 3])"]) % (
            first,
            second,
        ), 2 * x + 3 * y

    def solved(self, powers, depth):
        (first, x), (second, y) = self.of(powers, depth), self.leaf(powers)
        return f"solve([[2, -1], [-1, 1]], [{first}, {second}])[2]", x + 2 * y

    def wave(self, powers, depth):
        text, value = self.of(powers, depth)
        name, angle = self.random.choice(["sin", "cos"]), self.random.choice(["turn", "40 deg"])
        return f"({name}({angle})*{text})", getattr(np, name)(
            PINT.Quantity(PARAMETERS.get(angle, angle))
        ) * value

    def extreme(self, powers, depth):
        (first, x), (second, y) = self.of(powers, depth), self.leaf(powers)
        pick = self.random.choice([max, min])
        return f"{pick.__name__}({first}, abs(-{second}))", pick(x, y)

    def function(self, powers, depth):
        text, value = self.of(powers, depth)
        name = self.random.choice("tan asin acos atan sinh cosh tanh exp log".split())
        sign = -1 if name == "log" else 1
        return f"({sign}*{name}(1/n)*{text})", sign * getattr(math, name)(1 / 1.7) * value


@pytest.mark.parametrize("seed", range(5 * len(SEEDS)))
def test_the_three_back_ends_agree_with_pint(seed):
    writer = RandomExpression(seed)
    text, expected = writer.of(writer.random.choice(list(UNITS)))
    units = {name: value.partition(" ")[2] for name, value in PARAMETERS.items()}
    symbols = {
        name: Name(dimensions_of(dimension_in(unit)), name, Source.PARAMETER, name, unit)
        for name, unit in units.items()
    }
    si = {name: PINT.Quantity(value).to_base_units().magnitude for name, value in PARAMETERS.items()}
    tree = parse(text, Scope(symbols))
    algebra = to_sympy(tree, lambda leaf: rational(si[leaf.name] if isinstance(leaf, Name) else leaf.si))
    values = [
        evaluate(tree, by_name(si)),
        Expression(text, tree, NUMBER).term(si, lambda value, *_: Number(value)).value(IN_FULL),
        float(algebra),
        evaluate(from_sympy(algebra, symbols.get), by_name(si)),
    ]
    assert_close([np.asarray(value).item() for value in values], [expected.to_base_units().magnitude] * 4)
    powers = [expected.dimensionality[base] for base in ("[length]", "[mass]", "[time]", "[temperature]")]
    assert list(tree.dimension.powers) == powers


@pytest.mark.parametrize("seed", SEEDS)
def test_an_expression_has_one_value_in_every_place(tmp_path, seed):
    text, expected = RandomExpression(seed).of((0, 1), depth=2)
    force = expected.to("N").magnitude

    def found(analysis, model, step, **top):
        return solved(problem_file(tmp_path, analysis, model, [step], parameters=PARAMETERS, **top))[step]

    springs = {"elements": [{"nodes": [1, 2], "k": "1 N/m"}], "supports": [{"node": 1}]}
    equation = {"equation": f"u'' * 1 N*m = {text}", "conditions": ["u(0) = 0", "u'(1 m) = 0"]}
    equation["domain"] = [0, "1 m"]
    # The coefficient comes out as the true one over whatever multiplies it.
    trial = equation | {"equation": "u'' = 2 1/m", "trial": f"c*x*(x - 2 m)*{text}", "method": "galerkin"}
    values = [
        found("bar", springs | {"loads": [{"node": 2, "force": text}]}, "u2"),
        solved(own_steps_file(tmp_path, PARAMETERS, {"force": text}))["force"],
        -2 * found("equation", equation, "u2"),
        1 / found("weighted-residuals", trial, "c"),
    ]
    assert_close(values, [force] * 4)
    varied = PARAMETERS | {"F": {"value": "1 N", "choices": [0.999 * force, 1.001 * force]}}
    for sign, factor in (("<", 0.999), (">", 1.001)):
        path = own_steps_file(tmp_path, varied, {"drawn": "F"}, constraints=[f"F {sign} {text}"])
        assert_close(grader.solve(path, seed=seed).quantities["drawn"].si, factor * force)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_key_in_symbols_has_that_value_too(tmp_path, seed):
    text, expected = RandomExpression(seed, in_symbols=True).of((0, 1), depth=2)
    path = own_steps_file(tmp_path, PARAMETERS, {"force": {"formula": text, "symbols": True}})
    key = grader.solve(path).quantities["force"].value
    assert grader.mark(path, {"force": key})["force"].verdict == "correct"
    assert_close(
        solved(own_steps_file(tmp_path, PARAMETERS, {"force": key}))["force"], expected.to("N").magnitude
    )


# Names that the analyses, the marker or the parser have had a use for.
AWKWARD = """L span datum penalty prescribed firmness mass m1 M0 r R d D1 dT delta lambda Omega rho levels
axial conduction lumped quarter sum det inv e E1 I k1 k2 T_inf sinA array nodal""".split()


def with_own_steps(problem, path):
    """A random problem with three steps of the author's, and some of its steps to ask."""
    quantities = grader.solve(problem.write(path)).quantities
    small = [name for name, found in quantities.items() if found.si is not None and np.size(found.si) <= 36]
    asked = problem.random.sample(small, min(len(small), 3))
    first = next(iter(problem.parameters), "2")
    steps = list(problem.model["steps"]) if problem.analysis == "steps" else []
    steps += [
        {"name": "own1", "title": "first", "formula": f"(1.5*{first} - {first})*[[4, 2], [2, 6]]"},
        {"name": "own2", "title": "second", "formula": "own1*[1, 2]"},
        {"name": "own3", "title": "third", "formula": "own2[1]*own2[2]"},
    ]
    if re.search("deg[CF]|K$", str(problem.parameters.get(first))):
        steps[-3]["formula"] = "[[4, 2], [2, 6]]"
    table = {"title": "A random model", "analysis": problem.analysis, "parameters": problem.parameters}
    table |= {"steps": steps} | ({} if problem.analysis == "steps" else {"model": problem.model})
    return table, [*asked, "own1", "own2", "own3"], set(map(str.lower, quantities))


def written(path, table, parts):
    table = table | {"parts": [{"step": part} for part in parts]}
    path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in table.items()), "utf-8")
    return path


def renamed(item, names):
    if isinstance(item, dict):
        return {names.get(key, key): renamed(value, names) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [renamed(value, names) for value in item]
    return (
        re.sub(r"\b\w+\b", lambda word: names.get(word[0], word[0]), item) if isinstance(item, str) else item
    )


def spoilt(quantity, chance):
    """A wrong answer of one of the usual kinds, or the right one."""
    value = np.array(quantity.value, dtype=float)
    ways = [value, 2 * value, -value, 1000 * value, value / 4, 1.37 * value + 0.1, 0 * value, 0 * value + 1]
    ways.append(
        value * (1 + 0.5 * (np.arange(value.size) == chance.randrange(value.size))).reshape(value.shape)
    )
    if value.ndim == 2:
        ways += [value * np.eye(*value.shape), value[::-1]]
    return str(replace(quantity, value=chance.choice(ways)))


@pytest.mark.parametrize("seed", SEEDS)
def test_renaming_changes_no_value_and_no_mark(tmp_path, seed):
    problem = RandomProblem.of(seed)
    table, parts, taken = with_own_steps(problem, tmp_path / "plain.toml")
    free = [name for name in AWKWARD if name.lower() not in taken]
    free = list({name.lower(): name for name in problem.random.sample(free, len(free))}.values())
    names = dict(zip(["own1", "own2", "own3", *problem.parameters], free, strict=False))
    before = written(tmp_path / "before.toml", table, parts)
    after = written(tmp_path / "after.toml", renamed(table, names), renamed(parts, names))
    old, new = (grader.solve(path).quantities for path in (before, after))
    assert renamed(list(old), names) == list(new)
    for was, now in zip(old.values(), new.values(), strict=True):
        assert was.unit == now.unit
        assert_close(now.value, was.value, rtol=1e-9)
    for _ in range(2):
        answers = {part: spoilt(old[part], problem.random) for part in parts}
        marks = [
            grader.mark(before, answers),
            grader.mark(after, dict(zip(renamed(parts, names), answers.values(), strict=True))),
        ]
        was, now = (
            [(mark.verdict, mark.marks, mark.diagnosis) for mark in found.values()] for found in marks
        )
        assert was == now


NONSENSE = [
    "",
    "?",
    "1e308",
    "[1e308 1e308; 1e308 1e308]",
    "0",
    "[]",
    "[1 2 3]",
    "1e-320",
    "nan",
    "5 kg",
    "1/0",
]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_answers_never_raise(tmp_path, seed):
    problem = RandomProblem.of(len(FAMILIES) + seed)
    table, parts, _ = with_own_steps(problem, tmp_path / "plain.toml")
    path = written(tmp_path / "problem.toml", table, parts)
    key = grader.solve(path).quantities
    for _ in range(4):
        answers = {
            part: problem.random.choice(NONSENSE)
            if problem.random.random() < 0.25
            else spoilt(key[part], problem.random)
            for part in parts
        }
        for mark in grader.mark(path, answers).values():
            assert 0 <= mark.marks <= mark.out_of
