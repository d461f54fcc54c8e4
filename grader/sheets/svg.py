"""Drawings as SVG."""

import re
from html import escape
from xml.etree.ElementTree import Element

from grader.notation.drawing import COLOURS, Circle, Drawing, Label, Stroke
from grader.sheets.mathml import math_tree

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_PIXELS_PER_MM = 4.6
# The reader's font may be wider than we estimate, and a clipped label would show a wrong number.
_MARGIN = 8


def _shape(shape: Stroke | Circle) -> str:
    fill = f"#{COLOURS[shape.fill]}" if shape.fill else "none"
    if isinstance(shape, Circle):
        x, y = shape.centre
        return (
            f"<circle cx='{x:.2f}' cy='{-y:.2f}' r='{shape.radius}' fill='{fill}' stroke='#000' "
            "stroke-width='0.2'/>"
        )
    path = "M" + " ".join(f"{x:.2f},{-y:.2f}" for x, y in shape.points) + ("Z" if shape.fill else "")
    dash = " stroke-dasharray='1 1'" if shape.dashed else ""
    return (
        f"<path d='{path}' fill='{fill}' stroke='#{COLOURS[shape.colour]}' "
        f"stroke-width='{shape.width:.2f}'{dash}/>"
    )


def _text(element: Element) -> str:
    """Return MathML as SVG text, which has italics and scripts but no fractions."""
    if element.tag in ("msub", "msup") and len(element) == 2:
        shift = 0.8 if element.tag == "msub" else -1.2
        script = f"<tspan dy='{shift}' font-size='2.3'>{_text(element[1])}</tspan>"
        return f"{_text(element[0])}{script}<tspan dy='{-shift}'>\u200b</tspan>"
    text = "\u2009" if element.tag == "mspace" else escape(element.text or "").replace("=", " = ")
    if element.tag == "mi" and "mathvariant" not in element.attrib and len(text) == 1 and text.isalpha():
        return f"<tspan font-style='italic'>{text}</tspan>"
    return text + "".join(map(_text, element))


def _label(label: Label) -> str:
    # Few text fonts have the mathematical bold digits, so node numbers are set apart.
    bold = re.match(r"\\mathbf\{(\d+)\}", label.math)
    text = f"<tspan font-weight='bold'>{bold[1]}</tspan>" if bold else ""
    rest = label.math[bold.end() :] if bold else label.math
    text += _text(math_tree(rest)) if rest else ""
    x, y = label.at
    anchor = {0: "middle", 1: "start", -1: "end"}[label.side]
    return (
        f"<text x='{x:.2f}' y='{1.1 - y:.2f}' text-anchor='{anchor}' "
        f"fill='#{COLOURS[label.colour]}'>{text}</text>"
    )


def outline_svg(drawing: Drawing, margin: float = 0, attributes: str = "", more: str = "") -> str:
    """Return a drawing as SVG without its labels, for an engine that sets them as math."""
    left, bottom, right, top = drawing.bounds()
    if drawing.picture:
        source = f"data:image/jpeg;base64,{drawing.picture.jpeg}"
        more = f"<image x='0' y='{-top:.2f}' width='{right:.2f}' height='{top:.2f}' href='{source}'/>"
    view = f"{left - margin:.2f} {-top:.2f} {right - left + 2 * margin:.2f} {top - bottom:.2f}"
    return (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='{view}' stroke-linejoin='round' {attributes}>"
        f"{''.join(map(_shape, drawing.shapes))}{more}</svg>"
    )


def svg(drawing: Drawing) -> str:
    """Return the whole drawing as an SVG image, with its labels and its description."""
    description = escape(NOT_IN_XML.sub(" ", drawing.description))
    left, _, right, _ = drawing.bounds()
    width = (right - left + 2 * _MARGIN) * _PIXELS_PER_MM
    attributes = (
        f"role='img' aria-label='{description}' width='{width:.0f}' "
        "font-family='Times New Roman,Times,serif' font-size='3.1'"
    )
    return outline_svg(drawing, _MARGIN, attributes, "".join(map(_label, drawing.labels)))
