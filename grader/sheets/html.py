"""Blocks as HTML, with figures as SVG."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from grader.notation.blocks import Block, Equation, Heading, Matrix, Paragraph, Space, Table
from grader.notation.drawing import COLOURS, Circle, Drawing
from grader.notation.markup import spans
from grader.notation.numbers import matrix_math


def _characters(text: str) -> str:
    """latex2mathml leaves its character references as text."""
    return re.sub(r"&#x([0-9A-Fa-f]{1,5});", lambda found: chr(int(found[1], 16)), text)


@lru_cache(8192)
def _tree(latex: str) -> Element:
    root = convert_to_element(latex)
    root.attrib.clear()
    for element in root.iter():
        element.text = element.text and _characters(element.text)
    return root


@lru_cache(8192)
def mathml(latex: str) -> str:
    return tostring(_tree(latex), encoding="unicode")


def _svg_text(element: Element) -> str:
    inner = "".join(map(_svg_text, element))
    if element.tag in ("msub", "msup") and len(element) == 2:
        shift = 0.8 if element.tag == "msub" else -1.2
        return f'{_svg_text(element[0])}<tspan dy="{shift}" font-size="2.3">{_svg_text(element[1])}</tspan><tspan dy="{-shift}">\u200b</tspan>'
    text = "\u2009" if element.tag == "mspace" else escape(element.text or "").replace("=", " = ")
    if element.tag == "mi" and "mathvariant" not in element.attrib and len(text) == 1 and text.isalpha():
        return f'<tspan font-style="italic">{text}</tspan>'
    return text + inner


def svg(drawing: Drawing) -> str:
    left, bottom, right, top = drawing.bounds()
    width, height = right - left + 4, top - bottom
    items = []
    for shape in drawing.shapes:
        fill = f"#{COLOURS[shape.fill]}" if shape.fill else "none"
        if isinstance(shape, Circle):
            items.append(
                f'<circle cx="{shape.centre[0]:.2f}" cy="{-shape.centre[1]:.2f}" r="{shape.radius}" fill="{fill}" stroke="#000" stroke-width="0.2"/>'
            )
        else:
            path = "M" + " ".join(f"{x:.2f},{-y:.2f}" for x, y in shape.points) + "Z" * bool(shape.fill)
            dash = ' stroke-dasharray="1 1"' * shape.dashed
            items.append(
                f'<path d="{path}" fill="{fill}" stroke="#{COLOURS[shape.colour]}" stroke-width="{shape.width:.2f}"{dash}/>'
            )
    for label in drawing.labels:
        # Plain digits, since few text fonts have the mathematical bold ones.
        weight = ' font-weight="bold"' * bool(re.fullmatch(r"\\mathbf\{\d+\}", label.math))
        anchor = ("middle", "start", "end")[label.side]
        text = _svg_text(
            _tree(label.math.replace(r"\mathbf", r"\mathrm").replace(r"{}^{\circ}", r"\text{°}"))
        )
        items.append(
            f'<text x="{label.at[0]:.2f}" y="{1.1 - label.at[1]:.2f}" text-anchor="{anchor}" fill="#{COLOURS[label.colour]}"{weight}>{text}</text>'
        )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{escape(drawing.description)}" width="{width * 4.4:.0f}" '
        f'viewBox="{left - 2:.2f} {-top:.2f} {width:.2f} {height:.2f}" font-family="Times New Roman,Times,serif" font-size="3.3" '
        f'stroke-linejoin="round">{"".join(items)}</svg>'
    )


def matrix_latex(matrix: Matrix) -> str:
    rows = [[re.sub(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", entry) for entry in row] for row in matrix.cells]
    labels = matrix_math(([label] for label in matrix.rows), "matrix") if matrix.rows else ""
    return rf"{matrix.before}{matrix_math(rows)}{labels}\;{matrix.after}"


@dataclass(frozen=True)
class HtmlWriter:
    """Pages and question banks differ in how they carry math and figures."""

    math: Callable[[str], str] = mathml
    figure: Callable[[Drawing], str] = svg
    text: Callable[[str], str] = escape

    def markup(self, markup: str) -> Markup:
        forms = {"text": "%s", "bold": "<strong>%s</strong>"}
        return Markup(
            "".join(
                self.math(text) if style == "math" else forms[style] % self.text(text)
                for style, text in spans(markup)
            )
        )

    def blocks(self, blocks: Iterable[Block]) -> Markup:
        return Markup("\n".join(map(self._block, blocks)))

    def _block(self, block: Block) -> str:
        match block:
            case Heading():
                return f"<h{block.level + 2}>{self.markup(block.text)}</h{block.level + 2}>"
            case Paragraph():
                return f"<p>{self.markup(block.text)}</p>"
            case Equation():
                pieces = (
                    matrix_latex(piece) if isinstance(piece, Matrix) else piece for piece in block.pieces
                )
                return (
                    "<p>"
                    + (" \u2003 " if block.apart else " ").join(
                        self.math(r"\displaystyle " + piece) for piece in pieces
                    )
                    + "</p>"
                )
            case Table():
                rows = [("th", block.header), *(("td", row) for row in block.rows)]
                lines = (
                    "".join(f'<{tag} style="padding:0 .6em">{self.markup(text)}</{tag}>' for text in row)
                    for tag, row in rows
                )
                return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
            case Space():
                return ""
        return f"<figure>{self.figure(block)}</figure>"
