"""An author's text and math, written so that Moodle shows them and never acts on them."""

import re
from html import escape

from grader.notation.markup import math_text
from grader.sheets.svg import NOT_IN_XML

# The first character of whatever Moodle would take for a gap, for math or for a file's address.
# At the end of a span of text, what follows is not known.
_ACTS = re.compile(r"\{(?=\d*:|#\d)|\\(?=[()\[\]]|$)|\$(?=\$|$)|@(?=@)")
_WORDS_IN_MATH = re.compile(r"(\\text\s*\{)((?:\\.|[^{}\\])*)\}")
# In a gap these start an entity, part the options, start the feedback and end the gap.
_IN_OPTION = str.maketrans({"&": "&amp;", "~": r"&amp;\#126;", "#": r"\#", "}": r"\}"})


def printable(text: str) -> str:
    """Return text without the characters that XML cannot hold."""
    return NOT_IN_XML.sub(" ", text)


def text_html(text: str) -> str:
    """Return plain text as HTML. A space of no width breaks up anything that Moodle would act on."""
    return _ACTS.sub("\\g<0>\u200b", escape(printable(text), quote=False))


def attribute_html(text: str) -> str:
    """Return plain text as it may stand between an attribute's double quotation marks."""
    return text_html(text).replace('"', "&quot;")


def math_html(latex: str) -> str:
    """Return math for MathJax, with a space after any brace that could open a gap."""
    latex = _WORDS_IN_MATH.sub(_without_escapes, latex)
    latex = re.sub(r"\{(?=\d*:)", "{ ", latex)
    return r"\(" + escape(printable(latex), quote=False) + r"\)"


def _without_escapes(words: re.Match[str]) -> str:
    r"""MathJax prints a backslash that it finds inside `\text`, unless a brace follows."""
    return words[1] + re.sub(r"([{}])", r"\\\1", math_text(words[2])) + "}"


def option_text(html: str) -> str:
    """Return HTML as an option of a gap. Moodle decodes an option's entities once before it shows it."""
    return html.translate(_IN_OPTION)
