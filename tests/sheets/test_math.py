"""Every command that an author may use prints the same characters in Typst, TeX and MathML."""

import re
import unicodedata
from collections import Counter
from xml.etree import ElementTree

import pypdfium2
import pytest

from grader.notation import markup
from grader.notation.blocks import Equation, Paragraph, Sheet
from grader.sheets import latex, typst
from grader.sheets.mathml import mathml
from grader.sheets.templates import Templates
from tests.helpers import ENGINES

ONE_ARGUMENT = """sqrt text operatorname mathrm mathbf mathit boldsymbol bar hat tilde vec dot ddot overline
underline""".split()
FRACTIONS = ["frac", "tfrac", "dfrac"]
STRUCTURE = ["left", "right", "begin", "end", "mathcal"]
SYMBOLS = sorted(markup.COMMANDS - {*ONE_ARGUMENT, *FRACTIONS, *STRUCTURE})
AWKWARD = ["u", "1,5", "a;b", "a:b", "(a", "b]", "[a)", "a/b", "a<b", "a>b", r"5\%", r"\#1", r"a\&b", r"a\,b"]
FENCES = ["( )", "[ ]", "[ )", "| |", ". |", r"\{ .", r"\{ \}", r"\| \|", r"\langle \rangle", "< >"]
NAMES = """a_b_c x1y2 lambda Omega T_inf2 T_inf sigma_max dT1 x_ x__1 E1_2 k_theta varphi2 in sin none e1
Q_1a""".split()
OTHERS = r"""
a<-b, c->d, e<=f, g!=h, i:=j, k<<l, m...n
[|a|] + ||b|| + a//b + a/*b*/c
u_1'' + u''_2 + v^{\prime} + x^23 + x_ab + x^, + \frac12 + \frac a, + \hat u_1 + \sqrt2
90^\circ + 30^{\circ} + 20{}^{\circ}\mathrm{C} + f\circ g
a\!b\,c\:d\;e\ f~g\quad h\qquad i
\text {a b} + \text{a{b}c} + \text a + \text{it's (so)} + a\_b
\mathcal{L}(u) + \mathcal A
\underline{\underline{K}}\,\underline{u}_1 = \underline f^T + x_{\underline{u}}
{x_1}_2 + {x^2}^3 + |J| + \mathbf{Ku} + \mathbf K
\frac{\dots}{2} + \frac{\ldots a}{\cdots} + \frac{.5}{..} + \frac{}{a} + \sqrt{} + \hat{}
\sum_{i=1}^{n} a_i + \int_0^L f\,dx + \lim_{x\to0} y + \max_{i,j} z
\begin{bmatrix} & a \\ b & \\ \end{bmatrix}
\begin{bmatrix} [a] \\ {[b]} \end{bmatrix}
\left\{\begin{matrix} a & b \\ c & d \end{matrix}\right.
\begin{cases} 1 & x<0 \\ 2, & \text{if } x \in [0, 1) \end{cases}
\frac{\begin{vmatrix} a & b \\ c & d \end{vmatrix}}{\{a, b\}}
""".strip().splitlines()


def samples():
    found = list(OTHERS)
    found += [rf"\{name} a \{name}{{b}} \{name}2 \{name}(c) \frac{{\{name}}}{{d}}" for name in SYMBOLS]
    forms = [rf"\{name}{{@}}" for name in ONE_ARGUMENT] + [rf"\{name}{{@}}{{@}}" for name in FRACTIONS]
    forms += ["x_{@}", "x^{@}", "{@}", r"\sqrt[{@}]{@}"]
    forms += [rf"\left{left} @ \right{right}" for left, right in map(str.split, FENCES)]
    forms += [rf"\begin{{{name}}} @ & 1 \\ 2 & @ \end{{{name}}}" for name in sorted(markup.ENVIRONMENTS)]
    for form in forms:
        for arguments in (AWKWARD[:5], AWKWARD[5:10], AWKWARD[10:]):
            found.append(r"\quad ".join(form.replace("@", argument) for argument in arguments))
    return [markup.check_math(math) for math in [*found, *map(markup.symbol_for, NAMES)]]


def counted(text):
    """Count the letters, digits and signs. TeX's fonts file their large operators under capitals or p."""
    plain = unicodedata.normalize("NFKD", re.sub("[ℓ≠]", "", text))
    return Counter(re.findall(r"(?![HIPQRXYZp])[A-Za-z0-9,;:<>/%#&]", plain))


def expected(math):
    math = re.sub(
        r"\\(?:begin|end)\{\w+\}|\\(?:left|right)[<>]|\\[,;:]|(?<!\\)&", " ", math.replace("\\\\", " ")
    )
    return counted(
        re.sub(r"\\([a-zA-Z]+)", lambda name: name[1] if name[1] in markup.FUNCTION_NAMES else " ", math)
    )


def printed(engine, blocks):
    sheet = Sheet("", "", "", "", "", blocks)
    if engine == "typst":
        return typst.compile_document(typst.document(sheet, Templates()))
    return latex.compile_document(latex.document([latex.body(sheet)], "a4", Templates()))[0]


def texts(engine, blocks):
    """Return the text that each block prints."""
    marked = [block for own in blocks for block in (Paragraph("NEXT"), own)]
    pages = (page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(printed(engine, marked)))
    return re.sub(r"Page \d+", "", "\n".join(pages)).split("NEXT")[1:]


@pytest.mark.parametrize("engine", ENGINES)
def test_math_prints_its_own_characters_and_no_others(engine):
    maths = samples()
    blocks = [Paragraph(f"${math}$") for math in maths] + [Equation([math]) for math in maths]
    found = zip(maths * 2, texts(engine, blocks), strict=True)
    assert {math: text for math, text in found if counted(text) != expected(math)} == {}


def test_typst_adds_no_brackets():
    """Tall brackets are drawn in pieces, which have no text, so these formulas are kept low."""
    maths = [r"\sqrt{a,b}", r"\left|\tfrac{a}{b}\right|", r"\underline{u}", "{x_1}_2", r"\hat{\tfrac{a}{b}}"]
    for text in texts("typst", [Paragraph(f"${math}$") for math in maths]):
        assert not set(text) & set("()[]{}")


def test_a_case_stands_apart_from_its_condition():
    cases = Paragraph(r"$\begin{cases} 7 & 8 \end{cases}$")
    page = pypdfium2.PdfDocument(printed("typst", [cases]))[0].get_textpage()
    value, condition = (page.get_charbox(page.search(digit).get_next()[0]) for digit in "78")
    assert condition[0] - value[2] > 9


@pytest.mark.parametrize(
    ("name", "math", "plain"),
    [
        ("T_inf2", r"T_{\infty 2}", "T∞₂"),
        ("sigma_theta", r"\sigma_{\theta}", "σ_θ"),
        ("varphi2", r"\varphi_{2}", "φ₂"),
        ("a_b_c", r"a_{b,c}", "a_b_c"),
        ("k_1_2", r"k_{1,2}", "k_1_2"),
        ("E1_2", r"E_{1,2}", "E₁_2"),
        ("dT1", r"\Delta T_{1}", "ΔT₁"),
        ("tau_max", r"\tau_{\mathrm{max}}", "τ_max"),
    ],
)
def test_a_name_as_a_symbol(name, math, plain):
    assert markup.symbol_for(name) == math
    assert markup.plain_symbol(name) == plain


def test_mathml_is_bold_in_a_browser():
    for math in (r"\mathbf{Ku}", r"\boldsymbol{\sigma}"):
        letters = list(ElementTree.fromstring(mathml(math)).iter("mi"))
        assert letters and all("font-weight:bold" in letter.get("style") for letter in letters)


def test_mathml_has_its_own_characters_and_no_others():
    found = {math: "".join(ElementTree.fromstring(mathml(math)).itertext()) for math in samples()}
    assert {
        math: text for math, text in found.items() if counted(text) != expected(math) or "\\" in text
    } == {}
