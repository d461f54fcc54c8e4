"""LaTeX as plain notation: `\\frac{a}{b}` becomes `((a)/(b))`."""

import re

from grader import limits
from grader.answers.text import AMBIGUOUS, MIXED_NUMBER, Unreadable
from grader.notation.markup import LETTERS

_SIGNS_OF_LATEX = re.compile(r"[\\$]|[_^]\{|\{[,.]\}")
_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)(?:\\,|,\\!) ?(?=\d{3}(?!\d))")
_PIECE = re.compile(
    r"""
    \{[,.]\}
    | \\\\ (?:\ ?\[[-\d.]{1,6}[a-z]{2}\])?     # a new row, with any extra space
    | \\! \ ?
    | \\[a-zA-Z]+
    | \\?.
    """,
    re.VERBOSE | re.DOTALL,
)
_SILENT = """left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr displaystyle textstyle rm bf it
hline nonumber limits therefore"""
_SI_PREFIXES = {"kilo": "k", "mega": "M", "giga": "G", "milli": "m", "centi": "c", "micro": "μ", "nano": "n"}
_SI_UNITS = {
    "newton": "N",
    "metre": "m",
    "meter": "m",
    "pascal": "Pa",
    "watt": "W",
    "joule": "J",
    "kelvin": "K",
    "gram": "g",
    "kilogram": "kg",
    "second": "s",
    "hertz": "Hz",
    "radian": "rad",
    "celsius": "degC",
    "degreeCelsius": "degC",
    "percent": "%",
}
# The commands that take no argument, and what each stands for.
_COMMANDS = (
    dict.fromkeys([*_SILENT.split(), "(", ")", "[", "]", "!"], "")
    | dict.fromkeys([",", ";", ":", " ", "\n", "quad", "qquad"], " ")
    | dict.fromkeys(["times", "cdot"], "×")
    | dict.fromkeys(["approx", "simeq", "equiv", "Rightarrow", "implies"], "=")
    | dict.fromkeys(["top", "intercal"], "T")
    | dict.fromkeys(["circ", "degree", "textdegree"], "°")
    | dict.fromkeys(["lvert", "rvert", "vert"], "|")
    | {"div": "/", "per": "/", "ast": "*", "pm": "±", "mp": "±", "sim": "~", "infty": "inf", "prime": "'"}
    | {"lbrack": "[", "rbrack": "]", "lbrace": "{", "rbrace": "}", "langle": "(", "rangle": ")", "cr": ";"}
    | {"uparrow": "↑", "downarrow": "↓", "leftarrow": "←", "rightarrow": "→", "ell": "l"}
    | {"squared": "^2 ", "cubed": "^3 ", "square": "square "}
    | {prefix + name: letter for name, letter in LETTERS.items() for prefix in ("", "var", "up")}
    | _SI_PREFIXES
    | {name: f"{symbol} " for name, symbol in _SI_UNITS.items()}
)
# The commands that only change how their argument looks.
_STYLES = """text textrm textbf textit textnormal mathrm mathbf mathit mathsf boldsymbol bm mbox operatorname
boxed fbox underline vec hat bar tilde dot ddot num si unit ensuremath""".split()
_FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac", "sfrac", "nicefrac")
_MATRIX = re.compile(r"\w*matrix\*?|array|tabular")


def without_latex(text: str) -> str:
    """Return the text in plain notation. Text that has no LaTeX in it is left as it is."""
    if not _SIGNS_OF_LATEX.search(text):
        return text
    # Mathematica writes a Greek letter as \[Theta].
    text = re.sub(r"\\\[([A-Z][a-z]+)\]", lambda name: LETTERS.get(name[1].lower(), name[0]), text)
    text = _BETWEEN_THOUSANDS.sub("", text)
    if "\\\\" in text:
        text = text.replace("\n", " ").replace("\t", " ")
    return re.sub(" +", " ", _Translator(text).sequence(0)).strip()


class _Translator:
    def __init__(self, text: str) -> None:
        self.pending = _PIECE.findall(text)[::-1]

    def sequence(self, depth: int) -> str:
        """Translate up to the brace that closes this group, or to the end."""
        pieces: list[str] = []
        numerator = None
        while self.pending and self.pending[-1] != "}":
            if self.pending[-1] == r"\over" and numerator is None:
                self.pending.pop()
                numerator = "".join(pieces)
                pieces = []
                continue
            is_after_a_digit = bool(pieces) and pieces[-1].isdigit()
            is_fraction = self.pending[-1][1:] in _FRACTIONS
            pieces.append(self.piece(depth))
            if is_after_a_digit and is_fraction and re.fullmatch(r"[\d()/]+", pieces[-1]):
                raise Unreadable(MIXED_NUMBER, AMBIGUOUS)
        if bool(self.pending) != bool(depth):
            raise Unreadable("A bracket has no partner.")
        text = "".join(pieces)
        return text if numerator is None else f"(({numerator})/({text}))"

    def argument(self, depth: int) -> str:
        """Translate a group without its braces, or else one character or command."""
        self.skip_spaces()
        if not self.pending or self.pending[-1] == "}":
            raise Unreadable("A LaTeX command lacks its argument.")
        if self.pending[-1] != "{":
            return self.piece(depth + 1)
        self.pending.pop()
        text = self.sequence(depth + 1)
        self.pending.pop()
        return text

    def skip_spaces(self) -> None:
        while self.pending and self.pending[-1] == " ":
            self.pending.pop()

    def piece(self, depth: int) -> str:
        if depth > limits.NESTING:
            raise Unreadable(f"It is nested more than {limits.NESTING} deep.")
        if self.pending[-1] == "{":
            inner = self.argument(depth)
            return f"{{{inner}}}" if re.search(r"[-+*×/^,; ]", inner) else inner
        piece = self.pending.pop()
        is_before_a_group = self.pending[-1:] == ["{"]
        if piece == "^" and (is_before_a_group or self.pending[-1:] == [r"\circ"]):
            exponent = self.argument(depth).strip()
            return {"°": "°", "'": "'", "T": "^T"}.get(exponent, f"^({exponent})")
        if piece == "_" and is_before_a_group:
            return "_" + re.sub(r"\W", "", self.argument(depth))
        if piece.startswith("\\\\"):
            return ";"
        if piece.startswith("\\"):
            return self.command(piece[1:], depth)
        return {"{,}": ",", "{.}": ".", "$": "", "~": " "}.get(piece, piece)

    def command(self, name: str, depth: int) -> str:
        if name in _STYLES:
            return self.argument(depth)
        if name in _FRACTIONS:
            return f"(({self.argument(depth)})/({self.argument(depth)}))"
        if name in ("SI", "qty"):
            return f"{self.argument(depth)} {self.argument(depth)}"
        if name == "ang":
            return f"{self.argument(depth)}°"
        if name == "sqrt":
            return self.root(depth)
        if name in ("begin", "end"):
            return self.environment(name == "begin", depth)
        if name in ("left", "right") and self.pending[-1:] == ["."]:
            self.pending.pop()
        if name in LETTERS or name in _SI_PREFIXES:
            self.skip_spaces()
        return _COMMANDS.get(name.strip() or name, f" {name}" if name.isalpha() else name)

    def root(self, depth: int) -> str:
        if self.pending[-3::2] != ["]", "["]:
            return f"√({self.argument(depth)})"
        order = self.pending[-2]
        del self.pending[-3:]
        return f"(({self.argument(depth)})^(1/{order}))"

    def environment(self, is_start: bool, depth: int) -> str:
        name = self.argument(depth)
        if is_start and name in ("array", "tabular"):
            self.argument(depth)  # the alignment of its columns
        if is_start and name.endswith("matrix*") and self.pending[-3::2] == ["]", "["]:
            del self.pending[-3:]
        if not _MATRIX.fullmatch(name):
            return ""
        return "[" if is_start else "]"
