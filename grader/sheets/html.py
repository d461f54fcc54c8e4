"""Blocks as HTML."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from html import escape

from markupsafe import Markup

from grader.notation.blocks import (
    GAP,
    Block,
    Equation,
    Heading,
    Paragraph,
    Piece,
    Result,
    Space,
    Table,
    Together,
)
from grader.notation.drawing import Drawing
from grader.notation.markup import Style, is_right_to_left, spans
from grader.sheets.mathml import mathml
from grader.sheets.svg import svg

_BOX = "display:inline-block;border:1px solid;padding:.2em"


@dataclass(frozen=True)
class HtmlWriter:
    """A writer of HTML. Pages and question banks differ in how they carry math, figures and text."""

    math: Callable[[str], str] = mathml
    figure: Callable[[Drawing], str] = svg
    text: Callable[[str], str] = escape

    def markup(self, markup: str) -> Markup:
        return Markup("".join(self._span(style, text) for style, text in spans(markup)))

    def _span(self, style: Style, text: str) -> str:
        if style == "math":
            return self.math(text)
        return f"<strong>{self.text(text)}</strong>" if style == "bold" else self.text(text)

    def blocks(self, blocks: Iterable[Block]) -> Markup:
        return Markup("\n".join(map(self._block, blocks)))

    def _block(self, block: Block) -> str:
        match block:
            case Heading():
                return f"<h{block.level + 2}>{self.markup(block.text)}</h{block.level + 2}>"
            case Paragraph(is_centred=True):
                return f'<p style="text-align:center">{self.markup(block.text)}</p>'
            case Paragraph() if is_right_to_left(block.text):
                return f'<p dir="rtl">{self.markup(block.text)}</p>'
            case Paragraph():
                return f"<p>{self.markup(block.text)}</p>"
            case Equation():
                return self._equation(block)
            case Table():
                rows = [self._row("th", block.header), *(self._row("td", row) for row in block.rows)]
                return f"<table>{''.join(rows)}</table>"
            case Together():
                return self.blocks(block.blocks)
            case Space():
                return ""
        caption = f"<figcaption>{self.markup(block.caption)}</figcaption>" if block.caption else ""
        return f"<figure>{self.figure(block)}{caption}</figure>"

    def _equation(self, equation: Equation) -> str:
        gap = " \u2003 " if equation.apart else " "
        return "<p>" + gap.join(map(self._piece, equation.pieces)) + "</p>"

    def _piece(self, piece: Piece) -> str:
        if piece == GAP:
            return "\u2003\u2003"
        if not (isinstance(piece, Result) and piece.letter):
            return self.math(r"\displaystyle " + (piece if isinstance(piece, str) else piece.math()))
        before, after = (self._piece(math) if math else "" for math in (piece.before, piece.after))
        box = f'<span style="{_BOX}">{self._piece(piece.body)}</span>'
        return f"{before} {box} <strong>{self.text(piece.letter)}</strong>{after}"

    def _row(self, tag: str, texts: Iterable[str]) -> str:
        cells = (f'<{tag} style="padding:0 .6em">{self.markup(text)}</{tag}>' for text in texts)
        return f"<tr>{''.join(cells)}</tr>"
