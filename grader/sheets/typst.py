"""Sheets as Typst, compiled by the embedded engine."""

import re
import threading
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache

import typst

from grader.errors import GraderError
from grader.files import shipped
from grader.notation.blocks import (
    GAP,
    Answer,
    Block,
    Equation,
    Heading,
    Matrix,
    Paragraph,
    Piece,
    Reprint,
    Result,
    Sheet,
    Space,
    Table,
    Together,
)
from grader.notation.chains import chain_of, numbered_lines
from grader.notation.columns import Cell, columns_of
from grader.notation.drawing import COLOURS, LABEL_POINTS, Drawing, label_width
from grader.notation.labels import LINE_WIDTH, PAGE_SHAPE, settled, side_by_side
from grader.notation.markup import Style, is_right_to_left, spans
from grader.notation.widths import can_be_justified, is_kept_whole
from grader.sheets import plates
from grader.sheets.anchors import destination
from grader.sheets.svg import outline_svg
from grader.sheets.templates import Templates
from grader.sheets.typst_math import quoted, typst_math

_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
# Measuring is slow, so only pieces that may be wider than this many em are shrunk to the line.
_WIDE = 32
# Here, and not in the template, since an exam may have its own from before these were needed.
# Only a heading gives a PDF a named destination or a bookmark, so an anchor is a hidden one.
_LATER_FUNCTIONS = """#let together(body) = context block(above: 2em, width: 100%, body,
  breakable: measure(body, width: line-width).height > page.height - 45mm)
#let anchor(name) = place(pdf.artifact(hide[#heading(level: 3, bookmarked: false)[]#label(name)]))
#let bookmark(pieces) = place(pdf.artifact(hide(heading(level: 2, [#pieces.join()]))))
#let cut = place(pdf.artifact(kind: "page")[])
#let page-of(name) = context [~#query(label(name)).first().location().page().]"""
_CAPTIONED = """#let captioned(figure, pieces, size: 0.9em) = block(breakable: false, width: 100%, {
  figure
  align(center, block(above: 0.5em, text(size, pieces.join())))
})"""
_LARGE_POINTS = 16
_LARGE = f"""#set text({_LARGE_POINTS}pt)
#let captioned = captioned.with(size: 1em)
#let small-drawing = drawing
#let drawing(width, ..rest) = align(center, scale(
  calc.clamp(line-width / width, 1, {_LARGE_POINTS} / {LABEL_POINTS}) * 100%, reflow: true,
  box(width: calc.min(width, line-width), small-drawing(width, ..rest))
))
#let small-working = working
#let working(apart, ..pieces) = small-working(apart, ..pieces.pos().map(fit))
#let small-table = grid-of
#let grid-of(..cells) = align(center, fit(box(small-table(..cells))))
"""
_THREAD = threading.local()


@lru_cache(4096)
def _markup(markup: str) -> str:
    return _array(_span(style, text) for style, text in spans(markup))


def _span(style: Style, text: str) -> str:
    if style == "math":
        code = f"formula({_code(text, is_inline=True)})"
        return f"box({code})" if is_kept_whole(text) else code
    return f"bold-text({quoted(text)})" if style == "bold" else quoted(text)


def _code(latex: str, is_inline: bool = False) -> str:
    """Write math as a string. Typst then knows what two students' sheets share, and lays it out once."""
    return quoted(typst_math(latex, is_inline).strip())


def _array(items: Iterable[str]) -> str:
    return "(" + "".join(f"{item}," for item in items) + ")"


def _power_of_ten(exponent: re.Match[str]) -> str:
    sign, digits = exponent.groups()
    return "·10" + (sign + digits).translate(_SUPERSCRIPTS)


def _matrix(matrix: Matrix) -> str:
    def entry(text: str) -> str:
        if "e" in text:
            text = re.sub(r"e\+?(-?)0*(\d+)", _power_of_ten, text)
        return text.replace("-", "−")

    columns = _array('"' + r"\n".join(map(entry, column)) + '"' for column in zip(*matrix.cells, strict=True))
    widths = _array(f"{width}em" for width in matrix.widths)
    side = _array(map(_code, matrix.rows))
    above = _array(map(_code, matrix.columns))
    marked = _array(map(str, sorted(matrix.marked)))
    numbers = f"numbers({len(matrix.cells)},{columns},{widths},{above},{marked})"
    return f"beside({_code(matrix.before)},{numbers},{side},{_code(matrix.after)})"


def _piece(piece: Piece) -> str:
    code, width = _measured(piece)
    return f"fit({code})" if width > _WIDE else code


def _measured(piece: Piece) -> tuple[str, float]:
    """Return the code of a piece, and roughly its width in em."""
    if isinstance(piece, Result):
        body, width = _measured(piece.body)
        box = f"boxed({body})"
        letter = f"box(strong({quoted(piece.letter)}))"
        code = f"large({_code(piece.before)})+h(0.4em)+{box}+h(0.6em)+{letter}+large({_code(piece.after)})"
        return code, width + label_width(piece.before + piece.after) / 3 + 3
    if isinstance(piece, Matrix):
        width = sum(piece.widths) + len(piece.widths) + label_width(piece.before + piece.after) / 3
        return _matrix(piece), width
    if piece == GAP:
        return "h(2em)", 2
    return f"large({_code(piece)})", label_width(piece) / 3 / (1 + piece.count(r"\\"))


def _drawing(drawing: Drawing) -> str:
    left, bottom, right, top = drawing.bounds()
    notes = ",".join(
        f"note({label.at[0] - left:.2f}mm,{top - label.at[1]:.2f}mm,{label.side},"
        f"colours.{label.colour},{_code(label.math)})"
        for label in drawing.labels
    )
    picture = f"{quoted(outline_svg(drawing))},alt:{quoted(drawing.description)}"
    figure = f"drawing({right - left:.2f}mm,{top - bottom:.2f}mm,{picture},{notes})"
    return f"captioned({figure},{_markup(drawing.caption)})" if drawing.caption else figure


def _for_large_print(block: Block) -> Block:
    """Lay a figure out so narrow that it still fits the page when its labels are as large as the text."""
    if isinstance(block, Together):
        return replace(block, blocks=list(map(_for_large_print, block.blocks)))
    if isinstance(block, Equation):
        return replace(block, hangs_from=(), numbered=())
    if not (isinstance(block, Drawing) and block.labels):
        return block
    room = LINE_WIDTH * LABEL_POINTS / _LARGE_POINTS
    narrow = settled(block, room)
    if narrow.height <= PAGE_SHAPE * room:
        return narrow
    # The panels are too many for one page, so each becomes a figure, and the last takes the caption.
    figures = [side_by_side([panel], block.description, "", room) for panel in narrow.panels]
    return Together([*figures[:-1], replace(figures[-1], caption=block.caption)])


def _anchors(anchors: Iterable[str]) -> list[str]:
    return [f"anchor({quoted(destination(anchor))})" for anchor in anchors]


def _paragraph(paragraph: Paragraph) -> str:
    pieces = _markup(paragraph.text)
    if paragraph.anchor:
        pieces = _array(f"box({anchor})" for anchor in _anchors([paragraph.anchor])) + "+" + pieces
    if paragraph.page_of:
        pieces += f"+(page-of({quoted(destination(paragraph.page_of))}),)"
    leads = str(paragraph.leads).lower()
    code = f"words({pieces},{leads},{quoted(paragraph.aside)})"
    if not (paragraph.aside or can_be_justified(paragraph.text)):
        code = f"ragged({pieces},{leads})"
    if paragraph.is_headed:
        code = f"headed({leads},{code})"
    return f"text(dir:rtl,{code})" if is_right_to_left(paragraph.text) else code


def _equation(equation: Equation) -> str:
    leads = str(equation.leads).lower()
    if lines := numbered_lines(equation):
        rows = ",".join(
            _array(map(_code, (*(line.columns or [line.left]), line.right, line.label))) for line in lines
        )
        return f"displayed({leads},whole:true,numbered({rows}))"
    chain = chain_of(equation) if equation.hangs_from else None
    links = chain.links if chain else [[piece] for piece in equation.fitted()]
    pieces = ["+h(0.25em)+".join(map(_piece, link)) for link in links]
    if isinstance(equation, Answer):
        pieces[-1] += "".join(f"+box({anchor})" for anchor in _anchors(equation.parts))
    if not chain:
        return f"displayed({leads},working({str(equation.apart).lower()},{','.join(pieces)}))"
    neighbours = _array(map(_code, equation.hangs_from))
    whole = str(chain.is_kept_whole).lower()
    return f"displayed({leads},whole:{whole},chain({_code(chain.lead)},{neighbours},{','.join(pieces)}))"


def _cell(cell: Cell, is_centred: bool) -> str:
    body = f"h({cell.before}em)+cell({_markup(cell.text)})+h({cell.after}em)"
    return f"(align(center,{body}),)" if is_centred else f"({body},)"


def _table(table: Table) -> str:
    columns = [[_cell(cell, column.is_centred) for cell in column.cells] for column in columns_of(table)]
    cells = ",".join(cell for row in zip(*columns, strict=True) for cell in row)
    return f"displayed(false,grid-of({len(columns)},{cells}))"


def _reprint(page: Reprint) -> str:
    bookmarks = [f"bookmark({_markup(heading.text)})" for heading in page.headings]
    return "\n#{" + ";".join(["pagebreak()", *_anchors(page.anchors), *bookmarks]) + "}"


def _block(block: Block) -> str:
    match block:
        case Heading():
            return f"head({block.level},{_markup(block.text)},{quoted(block.aside)})"
        case Paragraph(is_centred=True):
            return f"align(center,{_block(replace(block, is_centred=False))})"
        case Paragraph():
            return _paragraph(block)
        case Equation():
            return _equation(block)
        case Table():
            return _table(block)
        case Together():
            cut = f"{_anchors([block.anchor])[0]}+cut+" if block.anchor else ""
            return f"together({cut}{_joined(block.blocks)})"
        case Space():
            return f"block(height:{block.millimetres}mm,spacing:0pt)"
    return _drawing(block)


def _joined(blocks: Iterable[Block]) -> str:
    return "{\n" + "\n".join(map(_block, blocks)) + "\n}"


def document(sheet: Sheet, templates: Templates) -> str:
    """Return the Typst source of one sheet."""
    if sheet.plates:
        settings = {"paper": sheet.paper, "full_title": quoted(sheet.full_title)}
        return templates.render("plates.typ", body=plates.in_typst(sheet.plates, _markup), **settings)
    names = ("title", "full_title", "course", "kind", "owner", "footer")
    texts = {name: quoted(getattr(sheet, name)) for name in names}
    start = f"{_LATER_FUNCTIONS}\n{_CAPTIONED}\n{_LARGE if sheet.is_large else ''}"
    start += f"#let air = {sheet.air}em\n{templates.source('displays.typ')}"
    head = f"#{_joined(sheet.letterhead)}" if sheet.letterhead else ""
    blocks = map(_for_large_print, sheet.blocks) if sheet.is_large else sheet.blocks
    body = f"\n#{_joined(blocks)}" + "".join(map(_reprint, sheet.reprints))
    # An exam's own template may have no place for a letterhead.
    if "letterhead" not in templates.source("sheet.typ"):
        body = start + head + body
    return templates.render(
        "sheet.typ",
        paper=sheet.paper,
        colours=COLOURS,
        letterhead=start + head,
        body=body,
        **texts,
    )


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts()


def _compiler() -> typst.Compiler:
    if not hasattr(_THREAD, "compiler"):
        # A document can read nothing outside its root.
        _THREAD.compiler = typst.Compiler(root=shipped("templates"), font_paths=_fonts())
    return _THREAD.compiler


def compile_document(source: str) -> bytes:
    try:
        pdf = _compiler().compile(source.encode(errors="replace"), format="pdf")
    except typst.TypstError as error:
        raise GraderError(
            f"Typst stopped: {error}. Check the math in the problem file, and any templates/sheet.typ."
        ) from None
    assert isinstance(pdf, bytes)
    return pdf


@cache
def has_glyph(character: str) -> bool:
    """Say whether any font has a character. PDF/A refuses one that a plain PDF would print as a box."""
    source = f"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#{quoted(character)}"
    try:
        _compiler().compile(source.encode(errors="replace"), format="pdf", pdf_standards="a-2b")
    except typst.TypstError:
        return False
    return True
