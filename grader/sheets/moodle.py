"""A Moodle XML bank of cloze questions."""

import base64
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from grader.fem.system import Array
from grader.graph.conversion import conversion
from grader.graph.steps import Match, Step
from grader.marking.compare import Gauge
from grader.notation.drawing import Drawing
from grader.sheets.html import HtmlWriter
from grader.sheets.questions import Asked
from grader.sheets.solutions import working
from grader.sheets.svg import svg
from grader.specs.parts import Part

_SMALL_SUM = 120
_WIDEST = 3
_WRAPPING = "display:inline-block;margin:.2em 1.2em .2em 0"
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
        source = f"@@PLUGINFILE@@/figure{len(self.figures)}.svg"
        return f'<img src="{source}" alt="{_text(drawing.description)}" style="max-width:100%">'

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
        _numeric_gap(value + 0.0, margin) if gap else f"{value + 0.0:.6g}"
        for value, margin, gap in zip(shown, allowed, is_gap, strict=True)
    ]


def _numeric_gap(value: float, margin: float) -> str:
    """Moodle makes a box as wide as its answer, so that has no more figures than its margin needs."""
    figures = 4 + math.ceil(math.log10(max(abs(value) / margin, 10))) if margin else 10
    return f"{{{_WEIGHT}:NUMERICAL:={value:.{min(figures, 15)}g}:{margin:.6g}}}".replace("e+", "e")


def _cells(asked: Asked, part: Part) -> tuple[str, list[str]]:
    step = asked.step(part)
    return _numeric_gaps(asked, part, step) if step else ("", [_choice_gap(asked, part)])


def weight_per_mark(variants: Sequence[Asked]) -> int:
    """Moodle takes only whole weights. Of the scales that keep their sum small, the one that is fairest."""
    parts = [part for part in variants[0].question.parts if can_carry(variants[0], part)]
    sizes = {
        (part.marks, "".join(_cells(asked, part)[1]).count(_WEIGHT)) for asked in variants for part in parts
    }
    least = max(math.ceil(gaps / marks) for marks, gaps in sizes)
    most = max(least + 4, int(_SMALL_SUM / sum(part.marks for part in parts)))

    def unfairness(scale: int) -> tuple[float, float]:
        of_parts = max(abs(round(marks * scale) / (marks * scale) - 1) for marks, _ in sizes)
        weights = (_shared(round(marks * scale), gaps) for marks, gaps in sizes)
        return round(of_parts, 9), max(max(each) / min(each) for each in weights)

    return min(range(least, most + 1), key=unfairness)


def _shared(weight: int, gaps: int) -> list[int]:
    each, rest = divmod(max(weight, gaps), gaps)
    return [each + (place < rest) for place in range(gaps)]


def _laid_out(cells: list[str], step: Step | None, writer: HtmlWriter) -> str:
    """A narrow matrix keeps its shape. Anything wider is labelled entries, which wrap to any screen."""
    if not step or step.size == 1:
        return f"<div>{cells[0]}</div>"
    width = len(step.columns) or len(cells)
    rows = [cells[start : start + width] for start in range(0, len(cells), width)]
    if step.columns and width <= _WIDEST:
        lines = (
            "".join(f'<td style="text-align:center;padding:.2em .5em">{cell}</td>' for cell in row)
            for row in rows
        )
        return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
    blocks = []
    for name, row in zip(step.rows if step.columns else [""], rows, strict=True):
        entries = (
            f'<span style="{_WRAPPING}">{writer.markup(f"${label}$")}: {cell}</span>'
            for label, cell in zip(step.columns or step.rows, row, strict=True)
        )
        lead = f"{writer.markup(f'**Row** ${name}$')}<br>" if name else ""
        blocks.append(f'<div style="margin-bottom:.5em">{lead}{" ".join(entries)}</div>')
    return "".join(blocks)


def category(*levels: str) -> str:
    element = Element("question", type="category")
    path = "/".join(_CONTROL.sub(" ", level).replace("/", "//") for level in levels)
    SubElement(SubElement(element, "category"), "text").text = f"$course$/top/{path}"
    return tostring(element, encoding="unicode") + "\n"


def cloze(asked: Asked, variant_number: int, per_mark: int) -> str:
    text, feedback = _Field(), _Field()
    writer, code = text.writer(), f"{asked.question.id} variant {variant_number}"
    pieces, shares = [str(writer.blocks(asked.statement()))], list[int]()
    for part in (part for part in asked.question.parts if can_carry(asked, part)):
        note, cells = _cells(asked, part)
        # Moodle knows just one order and one scale, which the note gives.
        prompt = re.sub(", (?:in any order|to any scale)", "", asked.prompt(part))
        lead = f"**{asked.numbered(part)}** ({asked.label(part)})"
        pieces.append(f"<p>{writer.markup(f'{lead} {prompt}{note}')}</p>")
        pieces.append(_laid_out(cells, asked.step(part), writer))
        shares += _shared(round(part.marks * per_mark), "".join(cells).count(_WEIGHT))
    weights = iter(shares)
    html = (
        re.sub(_WEIGHT, lambda _: str(next(weights)), "\n".join(pieces)) + f"\n<p><small>{code}</small></p>"
    )
    element = Element("question", type="cloze")
    SubElement(SubElement(element, "name"), "text").text = _CONTROL.sub(
        " ", f"{code}: {asked.question.problem.file.title}"
    )
    text.add_to(element, "questiontext", html)
    feedback.add_to(
        element,
        "generalfeedback",
        f'<div style="overflow-x:auto">{feedback.writer().blocks(working(asked))}</div>',
    )
    return tostring(element, encoding="unicode") + "\n"
