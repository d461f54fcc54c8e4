"""A Moodle XML bank of cloze questions."""

import base64
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from markupsafe import Markup

from grader.fem.system import Array
from grader.graph.conversion import conversion
from grader.graph.steps import Match, Step
from grader.marking.compare.gauge import Gauge
from grader.notation.blocks import Block, Table
from grader.notation.drawing import Drawing
from grader.sheets.html import HtmlWriter
from grader.sheets.moodle_text import attribute_html, math_html, option_text, printable, text_html
from grader.sheets.questions import Asked
from grader.sheets.solutions import working
from grader.sheets.svg import svg
from grader.specs.parts import Part

_SMALL_SUM = 120  # of a question's weights
_WIDEST = 3  # columns of a matrix that keeps its shape
_WRAPPING = "display:inline-block;margin:.2em 1.2em .2em 0"


def _scrolling(html: str) -> str:
    """Let HTML that is too wide for a phone scroll sideways, so that it does not widen the page."""
    return f'<div style="overflow-x:auto">{html}</div>'


class _BankWriter(HtmlWriter):
    """A writer whose tables scroll by themselves, while the text round them stays in view."""

    def blocks(self, blocks: Iterable[Block]) -> Markup:
        pieces = []
        for block in blocks:
            html = super().blocks([block])
            pieces.append(_scrolling(html) if isinstance(block, Table) else html)
        return Markup("\n".join(pieces))


@dataclass
class _Field:
    """The HTML of one field of a question, which must carry its own copy of each figure."""

    figures: list[str] = field(default_factory=list)

    def writer(self) -> HtmlWriter:
        return _BankWriter(math_html, self._figure, text_html)

    def _figure(self, drawing: Drawing) -> str:
        self.figures.append(svg(drawing))
        source = f"@@PLUGINFILE@@/figure{len(self.figures)}.svg"
        return f'<img src="{source}" alt="{attribute_html(drawing.description)}" style="max-width:100%">'

    def add_to(self, question: Element, tag: str, html: str) -> None:
        holder = SubElement(question, tag, format="html")
        SubElement(holder, "text").text = _scrolling(html)
        for number, figure in enumerate(self.figures, 1):
            file = SubElement(holder, "file", name=f"figure{number}.svg", path="/", encoding="base64")
            file.text = base64.b64encode(figure.encode()).decode()


@dataclass(frozen=True)
class _Gap:
    """A box or a list of options, with the answers that Moodle compares it with."""

    kind: str
    answers: str


@dataclass(frozen=True)
class _Response:
    """How a part is answered: a gap or a printed number for each entry, and a note on their form."""

    cells: Sequence[_Gap | str]
    note: str = ""

    @property
    def gap_count(self) -> int:
        return sum(isinstance(cell, _Gap) for cell in self.cells)

    def written(self, weight: int) -> list[str]:
        """Return the text of each cell, with the weight shared among the gaps."""
        shares = iter(_shared(weight, self.gap_count))
        return [
            f"{{{next(shares)}:{cell.kind}:{cell.answers}}}" if isinstance(cell, _Gap) else cell
            for cell in self.cells
        ]


def can_carry(asked: Asked, part: Part) -> bool:
    """Say whether Moodle can mark a part. It cannot mark a formula or a written answer."""
    return bool(part.marks and (part.choices or asked.step(part)))


def _carried_parts(asked: Asked) -> list[Part]:
    return [part for part in asked.question.parts if can_carry(asked, part)]


def _choice_response(asked: Asked, part: Part) -> _Response:
    writer = _Field().writer()
    right = part.right_letters(asked.values[part.order_column])
    takes_several = len(right) > 1
    options = []
    for letter, text in asked.choices(part).items():
        if letter in right:
            credit = "="
        elif takes_several:
            # A wrong tick takes back its share, as in our own marking.
            credit = f"%{-100 // (len(part.choices) - len(right))}%"
        else:
            credit = "%0%"
        options.append(credit + option_text(str(writer.markup(text))))
    return _Response([_Gap("MULTIRESPONSE" if takes_several else "MULTICHOICE_V", "~".join(options))])


def _numeric_response(asked: Asked, part: Part, step: Step) -> _Response:
    """Give a gap to each entry that earns marks. The others are printed."""
    values = asked.variant.values
    row = asked.variant.row
    unit = part.unit_of(step)
    gauge = Gauge.of(step, part.tolerance, unit, values).only(np.array([row]))
    si = values[step.name][row].reshape(1, -1)
    converted = conversion(step, unit)
    with np.errstate(all="ignore"):
        shown = converted.from_si(si)[0]
        margins = gauge.allowed(si)[0] / converted.factor
    is_gap: Array = gauge.informative(si)[0]
    note = ""
    # Moodle knows just one scale and one order, which the note gives.
    if step.match is Match.MODE:
        first = int(is_gap.argmax())
        margins = margins / abs(shown[first])
        shown = shown / shown[first]
        is_gap[first] = False
        note = " Here, scale it so that the entry shown as 1 is 1."
    elif step.match is Match.ANY_ORDER and step.size > 1:
        note = f" Give the {'smallest' if shown[0] <= shown[-1] else 'largest'} first."
    # Moodle widens every interval a little, which would swamp a tiny answer.
    largest = np.abs(shown).max()
    if 0 < largest < 1e-6:
        power = math.floor(math.log10(largest))
        shown = shown / 10.0**power
        margins = margins / 10.0**power
        note += f" Give it in multiples of $10^{{{power}}}$."
    if not is_gap.any():
        is_gap = np.ones_like(is_gap)
    entries = zip(shown + 0.0, margins, is_gap, strict=True)
    cells = [_numeric_gap(value, margin) if gap else f"{value:.6g}" for value, margin, gap in entries]
    return _Response(cells, note)


def _numeric_gap(value: float, margin: float) -> _Gap:
    """Write no more figures than the margin needs, since Moodle makes a box as wide as its answer."""
    figures = 4 + math.ceil(math.log10(max(abs(value) / margin, 10))) if margin else 10
    return _Gap("NUMERICAL", f"={value:.{min(figures, 15)}g}:{margin:.6g}".replace("e+", "e"))


def _response(asked: Asked, part: Part) -> _Response:
    step = asked.step(part)
    return _numeric_response(asked, part, step) if step else _choice_response(asked, part)


def weight_per_mark(variants: Sequence[Asked]) -> int:
    """Return the fairest scale from marks to Moodle's whole weights, of those that keep their sum small."""
    parts = _carried_parts(variants[0])
    sizes = {(part.marks, _response(asked, part).gap_count) for asked in variants for part in parts}
    least = max(math.ceil(gaps / marks) for marks, gaps in sizes)
    most = max(least + 4, int(_SMALL_SUM / sum(part.marks for part in parts)))

    def unfairness(scale: int) -> tuple[float, float]:
        among_parts = max(abs(round(marks * scale) / (marks * scale) - 1) for marks, _ in sizes)
        weights = (_shared(round(marks * scale), gaps) for marks, gaps in sizes)
        among_gaps = max(max(shares) / min(shares) for shares in weights)
        return round(among_parts, 9), among_gaps

    return min(range(least, most + 1), key=unfairness)


def _shared(weight: int, gaps: int) -> list[int]:
    """Share a weight among gaps as evenly as whole numbers allow, with at least 1 for each."""
    share, rest = divmod(max(weight, gaps), gaps)
    return [share + (place < rest) for place in range(gaps)]


def _laid_out(cells: list[str], step: Step | None, writer: HtmlWriter) -> str:
    """Lay out a narrow matrix in its shape, and anything wider as labelled entries that wrap."""
    if not step or step.size == 1:
        return f"<div>{cells[0]}</div>"
    width = len(step.columns) or len(cells)
    rows = [cells[start : start + width] for start in range(0, len(cells), width)]
    if step.columns and width <= _WIDEST:
        lines = (
            "".join(f'<td style="text-align:center;padding:.2em .5em">{cell}</td>' for cell in row)
            for row in rows
        )
        return _scrolling("<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>")
    blocks = []
    row_names = step.rows if step.columns else [""]
    for name, row in zip(row_names, rows, strict=True):
        entries = (
            f'<span style="{_WRAPPING}">{writer.markup(f"${label}$")}: {cell}</span>'
            for label, cell in zip(step.columns or step.rows, row, strict=True)
        )
        lead = f"{writer.markup(f'**Row** ${name}$')}<br>" if name else ""
        blocks.append(f'<div style="margin-bottom:.5em">{lead}{" ".join(entries)}</div>')
    return "".join(blocks)


def category(*levels: str) -> str:
    """Return the XML that puts the questions after it in a category, given from the top down."""
    element = Element("question", type="category")
    path = "/".join(printable(level).replace("/", "//") for level in levels)
    # With `$course$/` in front, Moodle 5.0 puts it in the system's bank and not in the one that was chosen.
    SubElement(SubElement(element, "category"), "text").text = f"top/{path}"
    return tostring(element, encoding="unicode") + "\n"


def cloze(asked: Asked, variant_number: int, per_mark: int) -> str:
    """Return the XML of one variant as a cloze question, with its worked solution as the feedback."""
    code = f"{asked.question.id} variant {variant_number}"
    element = Element("question", type="cloze")
    name = printable(f"{code}: {asked.question.problem.file.title}")
    SubElement(SubElement(element, "name"), "text").text = name

    question = _Field()
    writer = question.writer()
    pieces = [str(writer.blocks(asked.statement()))]
    for part in _carried_parts(asked):
        response = _response(asked, part)
        lead = f"**{asked.numbered(part)}** ({asked.label(part)})"
        prompt = asked.prompt(part, takes_any_order=False)
        pieces.append(f"<p>{writer.markup(f'{lead} {prompt}{response.note}')}</p>")
        pieces.append(_laid_out(response.written(round(part.marks * per_mark)), asked.step(part), writer))
    pieces.append(f"<p><small>{code}</small></p>")
    question.add_to(element, "questiontext", "\n".join(pieces))

    feedback = _Field()
    solution = feedback.writer().blocks(working(asked))
    feedback.add_to(element, "generalfeedback", solution)
    return tostring(element, encoding="unicode") + "\n"
