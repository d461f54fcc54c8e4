"""Blocks as HTML."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from html import escape

from markupsafe import Markup

from grader.notation.blocks import Block, Equation, Heading, Matrix, Paragraph, Space, Table, Together
from grader.notation.drawing import Drawing
from grader.notation.markup import spans
from grader.sheets.mathml import mathml
from grader.sheets.svg import svg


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
            case Paragraph(is_centred=True):
                return f'<p style="text-align:center">{self.markup(block.text)}</p>'
            case Paragraph():
                return f"<p>{self.markup(block.text)}</p>"
            case Equation():
                pieces = (piece.math() if isinstance(piece, Matrix) else piece for piece in block.pieces)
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
            case Together():
                return self.blocks(block.blocks)
            case Space():
                return ""
        return f"<figure>{self.figure(block)}</figure>"
