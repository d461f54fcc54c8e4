r"""Text with `$math$` and `**bold**`. A backslash makes the next `$`, `*` or `\` plain."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import Literal

from grader.errors import GraderError, suggest
from grader.notation.blocks import Block, Equation, Paragraph

Style = Literal["text", "bold", "math"]

GREEK = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta kappa lambda mu nu xi pi rho sigma "
    "tau phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
).split()
LETTERS = {
    name: unicodedata.lookup(
        f"GREEK {'CAPITAL' if name[0].isupper() else 'SMALL'} LETTER "
        f"{name.upper().replace('LAMBDA', 'LAMDA')}"
    )
    for name in GREEK
    if not name.startswith("var")
}
FUNCTION_NAMES = "sin cos tan sinh cosh tanh arcsin arccos arctan exp ln log det min max lim".split()
_OTHER_COMMANDS = """frac tfrac dfrac sqrt sum prod int iint oint partial nabla infty cdot times pm mp div
le leq ge geq ne neq approx equiv sim propto ll gg to rightarrow leftarrow Rightarrow Leftrightarrow in perp
parallel angle dots ldots cdots vdots ddots left right langle rangle quad qquad mathrm mathbf mathit mathcal
boldsymbol text operatorname bar hat tilde vec dot ddot overline underline prime ell circ begin end""".split()
# What every engine prints alike. Nothing here can read a file or define a command.
COMMANDS = {*GREEK, *FUNCTION_NAMES, *_OTHER_COMMANDS}
ENVIRONMENTS = {"matrix", "bmatrix", "Bmatrix", "pmatrix", "vmatrix", "cases"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SPAN = re.compile(r"\\([\\$*])|\$((?:\\.|[^$\\])+)\$|(\*\*)", re.S)
# The letters a, A and I are also words, unless they have a subscript.
_MATH_OR_LETTER = re.compile(r"\\.|\$(?:\\.|[^$\\])+\$|(?<!\S)(?![aAI](?![₀-₉]))([a-zA-Z])([₀-₉]*)(?=[ ,]|$)")


def literal(text: str) -> str:
    """Return markup that prints exactly as `text`."""
    return re.sub(r"([\\$*])", r"\\\1", text)


def spans(markup: str) -> Iterator[tuple[Style, str]]:
    """Yield each run of plain text, bold text or math, with its style."""
    style: Style = "text"
    position = 0
    for found in _SPAN.finditer(markup):
        escaped, math, bold = found.groups()
        text = markup[position : found.start()] + (escaped or "")
        if text:
            yield style, text
        if math:
            yield "math", math
        if bold:
            style = "bold" if style == "text" else "text"
        position = found.end()
    if markup[position:]:
        yield style, markup[position:]


def with_italic_symbols(title: str) -> str:
    """Set each letter that stands alone in a title as math, with any subscript: `u₂` becomes `$u_{2}$`."""

    def as_math(found: re.Match[str]) -> str:
        letter, digits = found.groups()
        if not letter:
            return found[0]
        subscript = "".join(str(unicodedata.digit(digit)) for digit in digits)
        return f"${letter}_{{{subscript}}}$" if subscript else f"${letter}$"

    return _MATH_OR_LETTER.sub(as_math, title)


def is_right_to_left(markup: str) -> bool:
    """Say whether most letters outside the math are of a script such as Hebrew or Arabic."""
    if markup.isascii():
        return False
    text = "".join(text for style, text in spans(markup) if style != "math")
    directions = Counter(map(unicodedata.bidirectional, text))
    return directions["R"] + directions["AL"] > directions["L"]


def paragraphs(markup: str) -> list[Block]:
    """Cut markup into blocks at blank lines, at math between `$$`, and at items that start with `- `."""
    blocks: list[Block] = []
    for index, piece in enumerate(re.split(r"(?<!\\)\$\$", markup)):
        if index % 2:
            blocks.append(Equation([" ".join(piece.split())]))
        else:
            texts = re.split(r"\n\s*\n|\n *(?=- )", piece)
            blocks += [
                Paragraph(re.sub("^- ", "• ", " ".join(text.split()))) for text in texts if text.strip()
            ]
    return blocks


def check(markup: str) -> str:
    """Refuse math that would not print, or that would do more than print."""
    if len(re.findall(r"\$", re.sub(r"\\.", "", markup))) % 2:
        raise GraderError(r"a $ opens math that is never closed. Close it, or write \$ for a dollar sign.")
    for style, text in spans(re.sub(r"(?<!\\)\$\$", "$", markup)):
        if style == "math":
            check_math(text)
    return markup


def check_math(math: str) -> str:
    """Return the math, or refuse it if it has a command that is not allowed or a brace with no partner."""
    for command in re.findall(r"\\([a-zA-Z]+|.?)", math, re.S):
        if command not in COMMANDS and command not in {*"\\,;:! {}%|#_&"}:
            raise GraderError(
                rf"the math command \{command} is not supported. {suggest(command, sorted(COMMANDS))}"
            )
    environments = re.findall(r"\\(?:begin|end)\b\s*\{?([^}]*)", math)
    if unknown := set(environments) - ENVIRONMENTS:
        raise GraderError(f"the environment '{min(unknown)}' is not supported. Use bmatrix or Bmatrix.")
    bare = re.sub(r"\\[^a-zA-Z]", "", math)
    forbidden = r'\^\^|[%#$"`@]|[\x00-\x08]' + ("" if environments else "|&")
    if found := re.search(forbidden, bare):
        raise GraderError(rf"'{found[0]}' cannot stand in math. Move it outside the $ signs (% may be \%).")
    depth = 0
    for brace in re.findall("[{}]", bare):
        depth += 1 if brace == "{" else -1
        if depth < 0:
            break
    pairs = ((r"\\left\b", r"\\right\b"), (r"\\begin\b", r"\\end\b"))
    if depth or any(len(re.findall(opens, math)) != len(re.findall(closes, math)) for opens, closes in pairs):
        raise GraderError(rf"in the math '{math}', a brace, \left or \begin has no partner. Pair them up.")
    return math


def math_text(latex: str) -> str:
    r"""Return the words that the argument of `\text` prints, with its spaces and escapes read."""
    spaced = re.sub(r"~|\\q?quad\b|\\[,:; \\]", "\xa0", latex).replace(r"\!", "")
    return re.sub(r"\\(.)", r"\1", spaced)


def _name_parts(name: str) -> tuple[str, str, list[str]]:
    """Split a name such as `T1_inf` into its stem, the digits after that, and the words of its suffix."""
    found = re.fullmatch(r"([^\d_]*)(\d*)(.*)", name, re.DOTALL)
    assert found is not None
    stem, digits, suffix = found.groups()
    return stem, digits, [word for word in suffix.split("_") if word]


def _subscript_math(word: str) -> str:
    letters = word.rstrip("0123456789")
    digits = word.removeprefix(letters)
    if letters == "inf":
        return rf"\infty {digits}".strip()
    if letters in GREEK:
        return rf"\{letters} {digits}".strip()
    return rf"\mathrm{{{word}}}" if len(word) > 1 else word


def symbol_for(name: str, may_be_change: bool = True) -> str:
    """Return the math for a name: `theta1` is θ₁, `T_inf` is T∞, and `dT` is ΔT if it may be a change."""
    stem, digits, words = _name_parts(name)
    if stem in GREEK:
        stem = "\\" + stem
    elif may_be_change and re.fullmatch("d[A-Z]", stem):
        stem = rf"\Delta {stem[1]}"
    elif len(stem) > 1:
        stem = rf"\mathit{{{stem}}}"
    # Commas keep `k1_2` apart from `k12`, and `a_b_c` from `a_bc`.
    joint = "," if digits and words and words[0][0].isdigit() else ""
    subscript = digits + joint + ",".join(map(_subscript_math, words))
    return f"{stem}_{{{subscript}}}" if subscript else stem


def plain_symbol(name: str) -> str:
    """Return the same symbol as `symbol_for` does, in plain text."""
    stem, digits, words = _name_parts(name)
    symbol = _plain_letter(stem) or re.sub("^d(?=[A-Z]$)", "Δ", stem)
    symbol += digits.translate(_SUBSCRIPTS)
    for word in words:
        if re.fullmatch(r"inf\d*", word):
            symbol += "∞" + word.removeprefix("inf").translate(_SUBSCRIPTS)
        else:
            symbol += "_" + (_plain_letter(word) or word)
    return symbol


def _plain_letter(name: str) -> str:
    return LETTERS[name.removeprefix("var")] if name in GREEK else ""
