"""A problem's statement: sandboxed Jinja that gives markup."""

import re
from collections.abc import Mapping
from typing import Any

from jinja2 import StrictUndefined, TemplateError, meta, nodes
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
_OPEN, _CLOSE = "\ue000", "\ue001"


class Statement:
    def __init__(self, source: str, parameters: Mapping[str, Parameter]) -> None:
        try:
            tree = _SANDBOX.parse(source)
        except (TemplateError, RecursionError) as error:
            raise GraderError(
                f"line {getattr(error, 'lineno', 1)}: {error}. Mend the {{{{ }}}} or {{% %}}."
            ) from None
        if odd := next((node for node in tree.find_all(nodes.Node) if not isinstance(node, _ALLOWED)), None):
            raise GraderError(
                f"line {odd.lineno}: only {{{{ name }}}} and {{% if %}} may be used. Remove the rest."
            )
        self._named = meta.find_undeclared_variables(tree)
        for name in self._named - set(parameters):
            raise GraderError(f"'{name}' is not a parameter. {suggest(name, parameters)}")
        self._template, self._parameters = _SANDBOX.from_string(tree), parameters

    def render(self, values: Mapping[str, Any]) -> str:
        """Numbers come with their units. Any that the text leaves out are listed after it."""
        maths = {name: each.math(values[name]) for name, each in self._parameters.items() if not each.is_text}
        words = {name: values[name] for name in self._parameters if name not in maths}
        try:
            text = self._template.render(
                words | {name: _OPEN + math + _CLOSE for name, math in maths.items()}
            )
        except (TemplateError, TypeError) as error:
            raise GraderError(
                f"{error}. An {{% if %}} can only test a parameter whose choices are words."
            ) from None
        in_math = False

        def place(found: re.Match[str]) -> str:
            nonlocal in_math
            if found[1] is not None:
                return found[1] if in_math else f"${found[1]}$"
            in_math ^= found[0].startswith("$")
            return found[0]

        text = re.sub(rf"{_OPEN}(.*?){_CLOSE}|\\.|\$\$?", place, text)
        rest = [
            f"${markup.symbol_for(name)} = {math}$" for name, math in maths.items() if name not in self._named
        ]
        rest += [markup.literal(f"{name}: {word}") for name, word in words.items() if name not in self._named]
        return text + (f"\n\nData: {', '.join(rest)}." if rest else "")
