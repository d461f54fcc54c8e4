"""LaTeX math as MathML, which browsers show without a script."""

import re
from functools import lru_cache
from itertools import pairwise
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from grader.notation.markup import FUNCTION_NAMES, GREEK, LETTERS, math_text

_CAPITALS = {LETTERS[name] for name in GREEK if name[0].isupper()}
# Browsers read neither `mathvariant` nor `columnalign`, so these are said again as styles.
_STYLES = {
    ("mathvariant", "bold"): "font-weight:bold;text-transform:none",
    ("mathvariant", "bold-italic"): "font-weight:bold",
    ("columnalign", "left"): "text-align:left",
}
_ANGLES = {"<": r"\langle ", ">": r"\rangle "}
_BRACKETS = {"[": r"\lbrack ", "]": r"\rbrack "}
# Only the group is a bracket that stands for itself. The rest are passed over.
_BRACKET = re.compile(r"\\(?:left|right)\s*[\[\]]|\\(?:sqrt\s*|\\)\[[^\]]*\]|\\text\{[^{}]*\}|([\[\]])")


def _without_inner_braces(text: re.Match[str]) -> str:
    return r"\text{" + re.sub(r"(?<!\\)[{}]", "", text[1]) + "}"


def _prepared(latex: str) -> str:
    """Rewrite what the converter would not show as TeX does."""
    latex = re.sub(r"(\\math[a-z]+)\s+([A-Za-z])", r"\1{\2}", latex)
    # It would print the inner braces of \text{a{b}c}, and stack primes that follow a subscript.
    latex = re.sub(r"\\text\s*\{((?:[^{}\\]|\\.|\{[^{}]*\})*)\}", _without_inner_braces, latex)
    latex = re.sub(r"(_\{[^{}]*\}|_\w)('+)", r"\2\1", latex)
    # It would set a one-letter unit in italics.
    latex = re.sub(r"\\mathrm\{([A-Za-z])\}", r"\\text{\1}", latex)
    latex = latex.replace(r"{}^{\circ}", r"\text{°}")
    latex = re.sub(r"(\\left|\\right)\s*([<>])", lambda found: found[1] + _ANGLES[found[2]], latex)
    if r"\begin" in latex:
        # It would take a bracket in a matrix for the alignment of the columns.
        latex = _BRACKET.sub(lambda found: _BRACKETS.get(found[1], found[0]), latex)
    return latex


@lru_cache(8192)
def math_tree(latex: str) -> Element:
    """Return the `math` element for LaTeX math. It is shared, and must not be changed."""
    root = convert_to_element(_prepared(latex))
    root.attrib.clear()
    for element in root.iter():
        _mend(element)
        _space_functions(element)
    return root


def _mend(element: Element) -> None:
    for attribute in list(element.attrib.items()):
        if attribute in _STYLES:
            element.set("style", _STYLES[attribute])
    if element.text is None:
        return
    # The converter leaves its character references, and the escapes in `\text`, as they are.
    element.text = re.sub(r"&#x([0-9A-Fa-f]{1,5});", lambda found: chr(int(found[1], 16)), element.text)
    if element.tag == "mtext":
        element.text = math_text(element.text)
    elif element.text in ("/", "|"):
        element.attrib.update(lspace="0", rspace="0")
    elif element.text in _CAPITALS:
        element.attrib.setdefault("mathvariant", "normal")
    if element.tag == "mo" and element.text == "|":
        element.attrib.setdefault("stretchy", "true")


def _space_functions(row: Element) -> None:
    """Leave a thin space between a function such as sin and an argument that has no brackets."""
    if row.tag != "mrow":
        return
    for name, argument in pairwise(row):
        if name.tag == "mi" and name.text in FUNCTION_NAMES and argument.tag in ("mi", "mn"):
            name.set("style", "margin-right:.17em")


@lru_cache(8192)
def mathml(latex: str) -> str:
    """Return LaTeX math as the text of a `math` element."""
    return tostring(math_tree(latex), encoding="unicode")
