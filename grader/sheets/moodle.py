"""A Moodle XML bank of cloze questions."""

import base64
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from html import escape
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from grader.fem.system import Array
from grader.marking.compare import Gauge
from grader.notation.drawing import Drawing
from grader.sheets.html import HtmlWriter
from grader.sheets.questions import Asked
from grader.sheets.svg import svg
from grader.specs.parts import Part
from grader.steps.conversion import conversion
from grader.steps.graph import Match, Step

_LARGEST_TOTAL = 9999
_WEIGHT = "\ue000"
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff\ue000]")


def _text(text: str) -> str:
    """No numeric entities, whose # would break a gap; and no text that could pass for a gap."""
    return re.sub(r"\{(?=\d*:)", "{\u200b", escape(_CONTROL.sub(" ", text), quote=False))


def _math(latex: str) -> str:
    # MathJax prints a backslash that it finds inside \text.
    return r"\(" + _text(latex.replace(r"\_", "_")) + r"\)"


@dataclass
class _Field:
    """The HTML of one field of a question, which must carry its own copy of each figure."""

    figures: list[str] = field(default_factory=list)

    def writer(self) -> HtmlWriter:
        return HtmlWriter(_math, self._figure, _text)

    def _figure(self, drawing: Drawing) -> str:
        self.figures.append(svg(drawing))
        return f'<img src="@@PLUGINFILE@@/figure{len(self.figures)}.svg" alt="{_text(drawing.description)}">'

    def add_to(self, question: Element, tag: str, html: str) -> None:
        holder = SubElement(question, tag, format="html")
        SubElement(holder, "text").text = html
        for number, figure in enumerate(self.figures, 1):
            file = SubElement(holder, "file", name=f"figure{number}.svg", path="/", encoding="base64")
            file.text = base64.b64encode(figure.encode()).decode()


def can_carry(asked: Asked, part: Part) -> bool:
    return bool(part.marks and (part.choices or asked.step(part)))


def _choice_gap(asked: Asked, part: Part) -> str:
    writer, right = _Field().writer(), part.right_letters(asked.values[part.order_column])
    options = []
    for letter, text in asked.choices(part).items():
        # A wrong tick takes back its share, as in our own marking.
        credit = (
            "="
            if letter in right
            else f"%{-100 // (len(part.choices) - len(right))}%"
            if len(right) > 1
            else "%0%"
        )
        options.append(credit + re.sub("([}#])", r"\\\1", str(writer.markup(text))).replace("~", "∼"))
    return f"{{{_WEIGHT}:{'MULTIRESPONSE' if len(right) > 1 else 'MULTICHOICE_V'}:{'~'.join(options)}}}"


def _numeric_gaps(asked: Asked, part: Part, step: Step) -> tuple[str, list[str]]:
    """A note on the form of the answer, and a cell for each entry. Entries that earn nothing are printed."""
    values, row, unit = asked.variant.values, asked.variant.row, part.unit_of(step)
    gauge = Gauge.of(step, part.tolerance, unit, values).only(np.array([row]))
    si, converted = values[step.name][row].reshape(1, -1), conversion(step, unit)
    with np.errstate(all="ignore"):
        shown, allowed = converted.from_si(si)[0], gauge.allowed(si)[0] / converted.factor
    is_gap: Array = gauge.informative(si)[0]
    note = ""
    if step.match is Match.MODE:
        first = int(is_gap.argmax())
        shown, allowed = shown / shown[first], allowed / abs(shown[first])
        is_gap[first], note = False, " Scale it so that the entry shown as 1 is 1."
    elif step.match is Match.ANY_ORDER and step.size > 1:
        note = f" Give the {'smallest' if shown[0] <= shown[-1] else 'largest'} first."
    # Moodle widens every interval a little, which would swamp a tiny answer.
    if 0 < (largest := np.abs(shown).max()) < 1e-6:
        power = math.floor(math.log10(largest))
        shown, allowed = shown / 10.0**power, allowed / 10.0**power
        note += f" Give it in multiples of $10^{{{power}}}$."
    is_gap = is_gap if is_gap.any() else np.ones_like(is_gap)
    return note, [
        f"{{{_WEIGHT}:NUMERICAL:={value + 0.0:.10g}:{margin:.6g}}}".replace("e+", "e")
        if gap
        else f"{value + 0.0:.6g}"
        for value, margin, gap in zip(shown, allowed, is_gap, strict=True)
    ]


def _weights(shares: Sequence[float]) -> list[int]:
    """Moodle takes only whole weights: exact ones if they stay small enough, and else the nearest."""
    fractions = [Fraction(share).limit_denominator(10**6) for share in shares]
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    return [max(1, round(fraction * min(scale, _LARGEST_TOTAL / sum(fractions)))) for fraction in fractions]


def category(*levels: str) -> str:
    element = Element("question", type="category")
    path = "/".join(_CONTROL.sub(" ", level).replace("/", "//") for level in levels)
    SubElement(SubElement(element, "category"), "text").text = f"$course$/top/{path}"
    return tostring(element, encoding="unicode") + "\n"


def cloze(asked: Asked, variant_number: int) -> str:
    text, feedback = _Field(), _Field()
    writer, code = text.writer(), f"{asked.question.id} variant {variant_number}"
    pieces, shares = [str(writer.blocks(asked.statement()))], list[float]()
    for part in (part for part in asked.question.parts if can_carry(asked, part)):
        step = asked.step(part)
        note, cells = _numeric_gaps(asked, part, step) if step else ("", [_choice_gap(asked, part)])
        width = len(step.columns) if step and step.columns else len(cells)
        rows = (
            "".join(f'<td style="text-align:center">{cell}</td>' for cell in cells[start : start + width])
            for start in range(0, len(cells), width)
        )
        pieces.append(f"<p>{writer.markup(f'**{asked.label(part)}** {asked.prompt(part)}{note}')}</p>")
        pieces.append("<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>")
        gaps = sum(_WEIGHT in cell for cell in cells)
        shares += [part.marks / gaps] * gaps
    weights = iter(_weights(shares))
    html = (
        re.sub(_WEIGHT, lambda _: str(next(weights)), "\n".join(pieces)) + f"\n<p><small>{code}</small></p>"
    )
    element = Element("question", type="cloze")
    SubElement(SubElement(element, "name"), "text").text = _CONTROL.sub(
        " ", f"{code}: {asked.question.problem.file.title}"
    )
    text.add_to(element, "questiontext", html)
    feedback.add_to(element, "generalfeedback", str(feedback.writer().blocks(asked.solution())))
    return tostring(element, encoding="unicode") + "\n"
