"""A problem's statement: sandboxed Jinja that gives markup."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from jinja2 import StrictUndefined, TemplateError, nodes
from jinja2.parser import Parser
from jinja2.sandbox import ImmutableSandboxedEnvironment

from grader.errors import GraderError, suggest
from grader.notation import markup
from grader.specs.parameters import Parameter

# Loops, calls and arithmetic are left out, so that a statement cannot stall.
_ALLOWED = (
    nodes.Output,
    nodes.TemplateData,
    nodes.Name,
    nodes.If,
    nodes.CondExpr,
    nodes.Compare,
    nodes.Operand,
    nodes.Const,
    nodes.And,
    nodes.Or,
    nodes.Not,
)
# LaTeX is full of `{#`-like pairs that Jinja would take for its own.
_SANDBOX = ImmutableSandboxedEnvironment(undefined=StrictUndefined, comment_start_string="{##")
# Jinja sees every name behind this prefix, so that none is taken for its own, as `self` or `range` would be.
_PREFIX = "parameter_"
# A number's LaTeX travels through Jinja between two private-use characters.
_OPEN = "\ue000"
_CLOSE = "\ue001"
_NUMBER_OR_ESCAPE_OR_DOLLARS = re.compile(rf"{_OPEN}(?P<number>.*?){_CLOSE}|\\.|(?P<dollars>\$\$?)")
_MATH = re.compile(r"\$\$.*?\$\$|\$.*?\$", re.DOTALL)
_SINGLE_BRACES = re.compile(r"(?<![\w{}\\])\{\s*(\w+)\s*\}(?!\})")
_FACTOR_BEFORE = re.compile(rf"[\d{_CLOSE}]$")
_DIGIT_OR_POWER = re.compile(r"\d|\^(?!\{?\\circ)")


class _Parser(Parser):
    """Jinja's parser, but a parameter called `none`, `true` or `false` is a name and not a constant."""

    def __init__(self, source: str, parameters: Collection[str]) -> None:
        super().__init__(_SANDBOX, source)
        self._parameters = parameters

    def parse_primary(self, with_namespace: bool = False) -> nodes.Expr:
        token = self.stream.current
        if token.type == "name" and token.value in self._parameters:
            next(self.stream)
            return nodes.Name(token.value, "load", lineno=token.lineno)
        return super().parse_primary(with_namespace)


class Statement:
    def __init__(self, source: str, parameters: Mapping[str, Parameter]) -> None:
        tree = _parse(source, parameters)
        self._named: set[str] = set()
        tests = [node.test for node in tree.find_all(nodes.If)]
        tests += [node.test for node in tree.find_all(nodes.CondExpr)]
        tested = (node for test in tests for node in (test, *test.find_all(nodes.Name)))
        # A number reaches the template as the text that prints it, so a test of one would always go one way.
        self.tested_numbers = [
            node.name
            for node in tested
            if isinstance(node, nodes.Name) and node.name in parameters and not parameters[node.name].is_text
        ]
        prose = _MATH.sub(" ", source)
        self.in_single_braces = [name for name in _SINGLE_BRACES.findall(prose) if name in parameters]
        for node in tree.find_all(nodes.Name):
            if node.name not in parameters:
                raise GraderError(f"'{node.name}' is not a parameter. {suggest(node.name, parameters)}")
            self._named.add(node.name)
            node.name = _PREFIX + node.name
        self._template = _SANDBOX.from_string(tree)
        self._parameters = parameters

    def render(self, values: Mapping[str, Any]) -> str:
        """Put in one variant's values, with their units. Any that the text leaves out are listed after it."""
        numbers = {}
        words = {}
        for name, parameter in self._parameters.items():
            if parameter.is_text:
                words[name] = values[name]
            else:
                numbers[name] = parameter.math(values[name])
        variables = words | {name: _OPEN + math + _CLOSE for name, math in numbers.items()}
        try:
            text = self._template.render({_PREFIX + name: value for name, value in variables.items()})
        except (TemplateError, TypeError) as error:
            raise GraderError(
                f"{error}. An {{% if %}} can only test a parameter whose choices are words."
            ) from None
        return _with_numbers_in_math(text) + self._remaining_data(numbers, words)

    def _remaining_data(self, numbers: Mapping[str, str], words: Mapping[str, str]) -> str:
        data = [
            f"${markup.symbol_for(name)} = {math}$"
            for name, math in numbers.items()
            if name not in self._named
        ]
        data += [markup.literal(f"{name}: {word}") for name, word in words.items() if name not in self._named]
        return f"\n\nData: {', '.join(data)}." if data else ""


def _parse(source: str, parameters: Collection[str]) -> nodes.Template:
    try:
        tree = _Parser(source, parameters).parse()
    except (TemplateError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise GraderError(f"line {line}: {error}. Mend the {{{{ }}}} or {{% %}}.") from None
    for node in tree.find_all(nodes.Node):
        if not isinstance(node, _ALLOWED):
            raise GraderError(
                f"line {node.lineno}: only {{{{ name }}}} and {{% if %}} may be used. Remove the rest."
            )
    return tree


def _with_numbers_in_math(text: str) -> str:
    """Put dollar signs round each number that the author wrote outside math."""
    in_math = False

    def replacement(found: re.Match[str]) -> str:
        nonlocal in_math
        if found["number"] is not None:
            return _set_apart(found) if in_math else f"${found['number']}$"
        if found["dollars"]:
            in_math = not in_math
        return found[0]

    return _NUMBER_OR_ESCAPE_OR_DOLLARS.sub(replacement, text)


def _set_apart(found: re.Match[str]) -> str:
    """Bracket a value that would run into a digit, or whose unit would take a power that follows."""
    before = found.string[: found.start()].rstrip()
    after = found.string[found.end() :].lstrip()
    is_exposed = _FACTOR_BEFORE.search(before[-3:]) or _DIGIT_OR_POWER.match(after)
    return rf"\left({found['number']}\right)" if is_exposed else found["number"]
