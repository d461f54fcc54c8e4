"""LaTeX math as Typst math.

The tylax library does the conversion. It copies commas and brackets into Typst's function calls, where
they act as code, and it mistakes a few commands. So the math is parsed first, and each such piece is
swapped for a placeholder that stands for the right Typst code.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache

import tylax

from grader.notation.markup import math_text

_OPTIONS = tylax.L2TOptions(frac_to_slash=False)
_TOKEN = re.compile(r"\\(?:begin|end)\s*\{\w+\}|\\[a-zA-Z]+|\\.|.", re.DOTALL)
# A placeholder is a number, which is the one thing that the library always leaves whole.
_PRIMES_AFTER_SUBSCRIPT = re.compile(r"(_\{[^{}]*\}|_\w)('+)(?!['^])")
_PLACEHOLDER = re.compile(r"9876(\d{4})6789")

_ONE_ARGUMENT = """sqrt text operatorname mathrm mathbf mathit mathcal boldsymbol bar hat tilde vec dot ddot
overline underline"""
_ARGUMENT_COUNTS = {"_": 1, "^": 1, r"\frac": 2, r"\tfrac": 2, r"\dfrac": 2} | {
    f"\\{name}": 1 for name in _ONE_ARGUMENT.split()
}
_SYMBOLS = {
    "\\ ": "thick",
    r"\!": "#h(-1em/6)",
    r"\_": r"\_",
    r"\&": r"\&",
    r"\{": r"\{",
    r"\}": r"\}",
    r"\circ": "compose",
    "|": 'class("normal", bar.v)',  # or else it is spaced like a relation
}
# The library runs these into a group or a number that follows them.
_RUN_ON = {r"\infty": "infinity", r"\cdots": "dots.h.c"}
_FENCES = {
    ".": "",
    "<": "chevron.l",
    ">": "chevron.r",
    r"\langle": "chevron.l",
    r"\rangle": "chevron.r",
    "|": "bar.v",
    r"\|": "bar.v.double",
} | {bracket: "\\" + bracket[-1] for bracket in ("(", ")", "[", "]", "/", r"\{", r"\}")}
# The styles of math, from the largest. The one after the last would be under 6 pt, and is never used.
_DISPLAY, _TEXT, _SCRIPT = range(3)
_USUAL_FENCES = {("(", ")"), ("[", "]"), ("|", "|"), (".", "|")}


@dataclass
class _Group:
    """Math between braces, or between the two ends of an environment."""

    opening: str
    nodes: list["_Node"]
    closing: str


@dataclass
class _Fenced:
    r"""Math between `\left` and `\right`, with the delimiter of each."""

    left: str
    nodes: list["_Node"]
    right: str


@dataclass
class _Command:
    """A command that takes arguments, or a subscript or superscript."""

    name: str
    arguments: list[list["_Node"]]
    index: list["_Node"] = field(default_factory=list)  # of a root
    has_braces: bool = field(default=False, compare=False)


_Node = str | _Group | _Fenced | _Command


class _Parser:
    """A reader of math whose braces and environments are known to pair up."""

    def __init__(self, latex: str) -> None:
        self._tokens: list[str] = _TOKEN.findall(latex)[::-1]

    def nodes(self, until: str = "") -> list[_Node]:
        """Read up to, and past, the token or command `until`, or else to the end."""
        nodes = []
        while self._tokens:
            token = self._tokens.pop()
            if until and re.fullmatch(rf"{re.escape(until)}(?:\s*\{{\w+\}})?", token):
                break
            nodes.append(self._node(token))
        return nodes

    def _next(self) -> str:
        while self._tokens and self._tokens[-1].isspace():
            self._tokens.pop()
        return self._tokens.pop() if self._tokens and self._tokens[-1] != "}" else ""

    def _node(self, token: str) -> _Node:
        if token == "{":
            return _Group("{", self.nodes("}"), "}")
        if token.startswith(r"\begin"):
            opening = "".join(token.split())
            return _Group(opening, self.nodes(r"\end"), opening.replace("begin", "end", 1))
        if token == r"\left":
            return _Fenced(self._next(), self.nodes(r"\right"), self._next())
        if token not in _ARGUMENT_COUNTS:
            return token
        command = _Command(token, [])
        while len(command.arguments) < _ARGUMENT_COUNTS[token]:
            start = self._next()
            if start == "[" and token == r"\sqrt":
                command.index = self.nodes("]")
            elif start == "{":
                command.arguments.append(self.nodes("}"))
                command.has_braces = True
            else:
                command.arguments.append([self._node(start)])
        return command


def quoted(text: str) -> str:
    """Return text as a Typst string, in which nothing can act as code."""
    printable = re.sub(r"[\x00-\x1f\x7f]", " ", text)
    return '"' + printable.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _words(nodes: list[_Node]) -> str:
    r"""Return the text that the argument of `\text` prints."""
    pieces = []
    for node in nodes:
        if isinstance(node, str):
            pieces.append(math_text(node))
        elif isinstance(node, _Command):
            pieces += [_script(node), *map(_words, node.arguments)]
        else:
            pieces.append(_words(node.nodes))
    return "".join(pieces)


def _script(node: _Node) -> str:
    """Return `_` for a subscript, `^` for a superscript, and nothing for any other node."""
    return node.name if isinstance(node, _Command) and node.name in ("_", "^") else ""


def _style_within(command: _Command, outer: int) -> int:
    """Return the style of a command's arguments, by TeX's rules."""
    if _script(command):
        return max(outer + 1, _SCRIPT)
    return {r"\frac": outer + 1, r"\dfrac": _TEXT, r"\tfrac": _SCRIPT}.get(command.name, outer)


def _lone_brackets(nodes: list[_Node]) -> set[int]:
    """Return the places of the brackets that have no partner in their own cell."""
    lone: set[int] = set()
    waiting: list[int] = []
    for place, node in enumerate(nodes):
        if node in ("(", "["):
            waiting.append(place)
        elif node in (")", "]"):
            if waiting and nodes[waiting[-1]] == ("(" if node == ")" else "["):
                waiting.pop()
            else:
                lone.add(place)
        elif node in ("&", "\\\\"):
            lone.update(waiting)
            waiting = []
    return lone.union(waiting)


class _Converter:
    """The conversion of one piece of math, which remembers what its placeholders stand for."""

    def __init__(self, has_environment: bool, is_inline: bool) -> None:
        self._kept: list[str] = []
        self._has_environment = has_environment
        self._is_inline = is_inline
        self._style = _TEXT if is_inline else _DISPLAY

    def code(self, latex: str) -> str:
        """Convert LaTeX in which everything troublesome is already a placeholder."""
        # The library would take a prime after a subscript into it.
        latex = _PRIMES_AFTER_SUBSCRIPT.sub(
            lambda found: found[1] + "^{" + r"\prime" * len(found[2]) + "}", latex
        )
        latex = re.sub(r"(_\{[^{}]*\}|_\w)('+)", r"\2\1", latex)  # where a power follows
        code = tylax.latex_to_typst(latex, options=_OPTIONS)
        code = re.sub(r"(?<!\\)#(?!none\b)", r"\\#", code)
        return _PLACEHOLDER.sub(self._restored, code)

    def _restored(self, placeholder: re.Match[str]) -> str:
        place = int(placeholder[1])
        return f" {self._kept[place]} " if place < len(self._kept) else placeholder[0]

    def _keep(self, code: str) -> str:
        self._kept.append(code)
        return f" 9876{len(self._kept) - 1:04}6789 "

    def guarded(self, nodes: list[_Node], in_call: bool, is_nested: bool = True) -> str:
        """Return LaTeX with placeholders. `in_call` says that a comma here would part Typst's arguments."""
        lone = _lone_brackets(nodes) if is_nested else set()
        pieces = []
        for place, node in enumerate(nodes):
            following = next((later for later in nodes[place + 1 :] if later != " "), "")
            if isinstance(node, _Command):
                pieces.append(self._command(node))
            elif isinstance(node, _Fenced):
                pieces.append(self._fenced(node))
            elif isinstance(node, _Group):
                pieces.append(self._group(node, following, in_call))
            elif place in lone:
                pieces.append(self._keep("\\" + node))
            else:
                pieces.append(self._token(node, following, in_call))
        return "".join(pieces)

    def _in_style(self, style: int, nodes: list[_Node], in_call: bool) -> str:
        """Guard math that Typst sets in this style. It is kept from becoming smaller than a subscript."""
        outer = self._style
        self._style = min(style, _SCRIPT)
        latex = self.guarded(nodes, in_call or style > _SCRIPT)
        self._style = outer
        return self._keep(f"script({self.code(latex).strip() or 'zws'})") if style > _SCRIPT else latex

    def _token(self, token: str, following: _Node, in_call: bool) -> str:
        if token in _SYMBOLS:
            return self._keep(_SYMBOLS[token])
        if token in (",", ";") and (in_call or self._has_environment):
            return self._keep("\\" + token)
        if token in _RUN_ON and (isinstance(following, _Group) or following in [*".0123456789"]):
            return self._keep(_RUN_ON[token])
        if token == "[" and following == "|":  # Typst's shorthand for a double bracket
            return token + self._keep("")
        return token

    def _group(self, group: _Group, following: _Node, in_call: bool) -> str:
        if group == _Group("{", [], "}") and following == _DEGREE:
            return ""
        nodes = group.nodes
        if "cases" in group.opening:
            # Typst leaves no space between a case and its condition.
            nodes = [part for node in nodes for part in ([node, r"\quad", " "] if node == "&" else [node])]
        style = self._style if group.opening == "{" else _TEXT
        latex = group.opening + self._in_style(style, nodes, in_call) + group.closing
        if group.opening != "{":
            # In a line of text Typst would set the entries as small as subscripts.
            return self._keep(f"display({self.code(latex)})") if self._is_inline else latex
        if nodes and _script(nodes[-1]) and _script(nodes[-1]) == _script(following):
            # Typst would take the second index of {x_1}_2 for an index of the first.
            return self._keep(f'class("normal", {self.code(self.guarded(nodes, in_call=True))})')
        return latex

    def _fenced(self, fenced: _Fenced) -> str:
        in_call = (fenced.left, fenced.right) not in (("(", ")"), ("[", "]"))
        inside = self.guarded(fenced.nodes, in_call)
        # Between two bars, the library prints braces round anything that has a comma in its code.
        gains_braces = fenced.left == "|" and "," in self.code(inside)
        if (fenced.left, fenced.right) in _USUAL_FENCES and not gains_braces:
            return rf"\left{fenced.left}{inside}\right{fenced.right}"
        left = _FENCES.get(fenced.left, "")
        right = _FENCES.get(fenced.right, "")
        return self._keep(f"lr({left} {self.code(inside)} {right})")

    def _command(self, command: _Command) -> str:
        if command == _DEGREE:
            return self._keep("degree")
        if command.name == r"\text":
            return self._keep(quoted(_words(command.arguments[0])))
        if command.name == r"\operatorname":
            return self._keep(f"op({quoted(_words(command.arguments[0]))})")
        in_call = not _script(command)
        style = _style_within(command, self._style)
        arguments = [self._in_style(style, argument, in_call) for argument in command.arguments]
        if command.name == r"\underline":
            return self._keep(f"underline({self.code(arguments[0]).strip() or 'zws'})")
        if command.index:
            index = self.code(self._in_style(_SCRIPT + 1, command.index, in_call))
            return self._keep(f"root({index}, {self.code(arguments[0]).strip() or 'zws'})")
        if _script(command) and not command.has_braces and re.fullmatch(r"\\?\w+", arguments[0]):
            return command.name + arguments[0]
        return command.name + "".join(f"{{{argument}}}" for argument in arguments)


_DEGREE = _Command("^", [[r"\circ"]])


@lru_cache(8192)
def typst_math(latex: str, is_inline: bool = False) -> str:
    """Return the Typst code for LaTeX math, without its dollar signs."""
    converter = _Converter(r"\begin" in latex, is_inline)
    return converter.code(converter.guarded(_Parser(latex).nodes(), in_call=False, is_nested=False))
