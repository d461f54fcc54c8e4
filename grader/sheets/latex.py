"""Sheets as LaTeX, written with PyLaTeX and compiled by pdflatex."""

import base64
import os
import re
import shutil
import subprocess
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache, partial
from pathlib import Path

from pylatex import Command, NoEscape, Tabular
from pylatex.utils import escape_latex

from grader import limits
from grader.errors import GraderError
from grader.notation.blocks import (
    Answer,
    Block,
    Equation,
    Heading,
    Matrix,
    Numbered,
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
from grader.notation.drawing import COLOURS, Circle, Drawing, Label, Point, Raster, Stroke
from grader.notation.markup import LETTERS, Style, spans
from grader.notation.numbers import cell_math
from grader.notation.widths import can_be_justified
from grader.sheets import latex_places, plates
from grader.sheets.anchors import destination
from grader.sheets.latex_places import Layout
from grader.sheets.templates import Templates

_SYMBOLS = (
    {letter: f"$\\{name}$" for name, letter in LETTERS.items()}
    | {digit: f"$_{unicodedata.digit(digit)}$" for digit in "₀₁₂₃₄₅₆₇₈₉"}
    | {
        "−": "$-$",
        "∞": r"$\infty$",
        "≈": r"$\approx$",
        "√": r"$\surd$",
        "⁻": "$^{-}$",
        "\u2003": r"\hspace*{0.8em}",
        "\u200b": r"\allowbreak{}",
        "\u202f": r"\,",
        "\u2009": r"\,",
        # These would turn curly, or join their neighbours in ligatures.
        '"': r"\textquotedbl{}",
        "'": r"\textquotesingle{}",
        "`": r"\textasciigrave{}",
        "-": r"\mbox{-}",  # and a line must not break after a minus
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        ",": ",{}",
    }
    | {digit: f"$^{{{unicodedata.digit(digit)}}}$" for digit in "⁰⁴⁵⁶⁷⁸⁹"}
)
_BEYOND_TEX = re.compile("[^ -~\n\xa0-\u017e–—‘’“”•…]|[ĦħĸĿŀŉŦŧ]")

# For an exam's own template that was copied before these were in ours.
_LATER_COMMANDS = r"\providecommand{\together}[1]{#1}" + "\n"


class BeyondTeX(Exception):
    """The sheet has characters that pdflatex has no font for."""


@lru_cache(4096)
def _text(text: str) -> str:
    # Split first, so that escaping leaves our own commands alone.
    pieces = re.split(f"([{re.escape(''.join(_SYMBOLS))}])", re.sub(r"[\x00-\x1f\x7f]", " ", text))
    escaped = "".join(
        _SYMBOLS[piece] if index % 2 else escape_latex(piece) for index, piece in enumerate(pieces)
    )
    if _BEYOND_TEX.search(escaped):
        raise BeyondTeX
    return escaped


def _math(math: str) -> str:
    if not math.isascii():
        raise BeyondTeX
    return math.replace("\n", " ")


@lru_cache(4096)
def _markup(markup: str) -> NoEscape:
    return NoEscape("".join(_span(style, text) for style, text in spans(markup)))


def _span(style: Style, text: str) -> str:
    if style == "math":
        return f"${_math(text)}$"
    return rf"\textbf{{{_text(text)}}}" if style == "bold" else _text(text)


def _command(name: str, *arguments: str) -> str:
    return Command(name, [NoEscape(argument) for argument in arguments]).dumps() + "\n"


def _matrix(matrix: Matrix) -> str:
    def entry(text: str, place: tuple[int, int]) -> str:
        return rf"\wrong{{{cell_math(text)}}}" if place in matrix.marked else cell_math(text)

    columns = "".join(f"w{{r}}{{{width}em}}" for width in matrix.widths)
    body = r"\\".join(
        "&".join(entry(text, (i, j)) for j, text in enumerate(row)) for i, row in enumerate(matrix.cells)
    )
    top = "&".join(rf"\freedom{{{label}}}" for label in matrix.columns)
    side = r"\\".join(rf"\freedom{{{label}}}" for label in matrix.rows)
    return rf"{_math(matrix.before)}\numbers{{{columns}}}{{{body}}}{{{top}}}{{{side}}}{_math(matrix.after)}"


def _at(point: Point) -> str:
    return f"{{{point[0]:.2f}mm}}{{{point[1]:.2f}mm}}"


def _raster(picture: Raster) -> str:
    """Write a picture into the source itself, since TeX may read no file."""
    digits = base64.b64decode(picture.jpeg).hex("\n", 60)
    across, down = picture.pixels
    width, height = (f"{side * 72 / 25.4:.2f}" for side in picture.size)
    return (
        # Compressed, it would get a second filter.
        r"{\pdfcompresslevel=0 "
        rf"\immediate\pdfobj stream attr{{/Type/XObject/Subtype/Image/Width {across}/Height {down}"
        rf"/ColorSpace/DeviceRGB/BitsPerComponent 8/Filter[/ASCIIHexDecode/DCTDecode]}}{{{digits}>}}}}"
        rf"\setbox0=\hbox to {width}bp{{\pdfliteral{{q {width} 0 0 {height} 0 0 cm /Picture Do Q}}"
        rf"\vrule width 0pt height {height}bp\hss}}"
        r"\immediate\pdfxform resources{/XObject<</Picture \the\pdflastobj\space 0 R>>}0"
        "\n" + _command("drawing", r"\pdfrefxform\pdflastxform")
    )


def _shapes(shapes: Sequence[Stroke | Circle]) -> Iterator[str]:
    """Yield the commands for shapes, setting the pen only where it changes."""
    before: dict[str, str] = {}
    for shape in shapes:
        if isinstance(shape, Circle):
            pen = Stroke([], width=0.2, fill=shape.fill)
            path = rf"\pgfpathcircle{{\pgfqpoint{_at(shape.centre)}}}{{{shape.radius}mm}}"
        else:
            pen = shape
            path = r"\pgfpathqmoveto" + r"\pgfpathqlineto".join(map(_at, shape.points))
        style = {
            "strokecolor": f"{{{pen.colour}}}",
            "linewidth": f"{{{pen.width:.2f}mm}}",
            "dash": "{{3pt}{3pt}}{0pt}" if pen.dashed else "{}{0pt}",
        }
        if pen.fill:
            style["fillcolor"] = f"{{{pen.fill}}}"
        yield from (rf"\pgfset{key}{value}" for key, value in style.items() if value != before.get(key))
        yield path + (r"\pgfpathclose\pgfusepathqfillstroke" if pen.fill else r"\pgfusepathqstroke")
        before |= style


def _label(label: Label) -> str:
    anchor = {0: "", 1: "left,", -1: "right,"}[label.side]
    text = rf"\color{{{label.colour}}}${_math(label.math)}$"
    return rf"\pgftext[{anchor}at=\pgfqpoint{_at(label.at)}]{{\small{text}}}"


def _drawing(drawing: Drawing) -> str:
    """Draw with PGF's own commands, since TikZ's parser would take longer than all the rest of a sheet."""
    if drawing.picture:
        return _raster(drawing.picture)
    left, bottom, right, top = drawing.bounds(margin=0.2)
    lines = [
        r"\begin{pgfpicture}\pgfsetroundjoin",
        # The quick commands leave the picture's size alone.
        rf"\pgfpathrectanglecorners{{\pgfqpoint{_at((left, bottom))}}}{{\pgfqpoint{_at((right, top))}}}",
        r"\pgfusepath{discard}",
        *_shapes(drawing.shapes),
        *map(_label, drawing.labels),
        r"\end{pgfpicture}",
    ]
    figure = "%\n".join(lines)
    if drawing.caption:
        caption = rf"\small {_markup(drawing.caption)}\par"
        figure = rf"\parbox{{0.955\linewidth}}{{\centering{figure}\par\smallskip{caption}}}"
    return _command("drawing", figure)


def _anchors(anchors: Iterable[str]) -> str:
    return "".join(rf"\anchorplace{{{destination(anchor)}}}" for anchor in anchors)


def _paragraph(paragraph: Paragraph) -> str:
    text: str = _markup(paragraph.text)
    if paragraph.anchor:
        text = rf"\leavevmode{_anchors([paragraph.anchor])}{text}"
    if paragraph.page_of:
        text = rf"{text}~\pageof{{{destination(paragraph.page_of)}}}."
    if paragraph.is_centred:
        return rf"{{\centering {text}\par}}" + "\n"
    if paragraph.aside:
        text = _command("withaside", text, _text(paragraph.aside))
    elif not can_be_justified(paragraph.text):
        text = rf"{{\rightskip=0pt plus 1fil {text}\par}}"
    if paragraph.is_headed:
        text = rf"\headed {text}"
    return text + r"\par" + (r"\nopagebreak" if paragraph.leads else "") + "\n"


def _piece(piece: Piece) -> str:
    if isinstance(piece, Result):
        box = rf"\boxedanswer{{{_piece(piece.body)}}}"
        return rf"{_math(piece.before)}{box}\;\;\textbf{{{_text(piece.letter)}}}{_math(piece.after)}"
    return _matrix(piece) if isinstance(piece, Matrix) else _math(piece)


def _aligned(lead: str, leads: Iterable[str], command: str = "chain") -> str:
    """Write a left-hand side, with room for the widest of the `leads`."""
    neighbours = "".join(rf"\neighbour{{{_math(each)}}}" for each in leads)
    return rf"\{command}{{{_math(lead)}}}{{{neighbours}}}"


def _numbered(lines: Sequence[Numbered]) -> str:
    rows = [line.columns or [line.left] for line in lines]
    columns = list(zip(*rows, strict=True))
    lefts = ["".join(map(partial(_aligned, command="column"), row, columns)) for row in rows]
    return r"\par\nobreak ".join(
        rf"\leavevmode{left}\piece{{{_math(line.right)}}}\hfill${_math(line.label)}$"
        for left, line in zip(lefts, lines, strict=True)
    )


def _equation(equation: Equation) -> str:
    # The penalty must come before the space that ends the display, where a page could otherwise break.
    ending = r"\par\nobreak" if equation.leads else ""
    if lines := numbered_lines(equation):
        return _command("working", _numbered(lines) + ending)
    chain = chain_of(equation) if equation.hangs_from else None
    links = chain.links if chain else [[piece] for piece in equation.fitted()]
    pieces = [r"\;".join(f"{{{_piece(piece)}}}" for piece in link) for link in links]
    if isinstance(equation, Answer):
        pieces[-1] += _anchors(equation.parts)
    gap = r"\hskip 2em " if equation.apart else " "
    line = gap.join(rf"\piece{{{piece}}}" for piece in pieces)
    if chain:
        line = _aligned(chain.lead, equation.hangs_from) + line
        ending = (r"\interlinepenalty=10000 " if chain.is_kept_whole else "") + ending
    return _command("working", line + ending)


def _cell(cell: Cell) -> NoEscape:
    return NoEscape(rf"\hspace*{{{cell.before}em}}{_markup(cell.text)}\hspace*{{{cell.after}em}}")


def _table(table: Table) -> str:
    columns = columns_of(table)
    header, *rows = zip(*(map(_cell, column.cells) for column in columns), strict=True)
    tabular = Tabular("".join("c" if column.is_centred else "l" for column in columns), booktabs=True)
    tabular.add_row(header)
    tabular.add_hline()
    for row in rows:
        tabular.add_row(row)
    return _command("drawing", tabular.dumps())


def _block(block: Block) -> str:
    match block:
        case Heading():
            name = ("chapterhead", "questionhead", "stephead")[block.level]
            place = r"\headingplace{}" if block.has_bookmark else ""
            return _command(name, place + _markup(block.text), _text(block.aside))
        case Paragraph():
            return _paragraph(block)
        case Equation():
            return _equation(block)
        case Table():
            return _table(block)
        case Together():
            cut = _anchors([block.anchor]) + r"\cutplace{}" if block.anchor else ""
            return _command("together", cut + "".join(map(_block, block.blocks)))
        case Space():
            return rf"\par\vspace*{{{block.millimetres}mm}}\penalty0" + "\n"
    return _drawing(block)


def _reprint(page: Reprint) -> str:
    places = _anchors(page.anchors) + r"\headingplace" * len(page.headings)
    return rf"\clearpage\leavevmode{places}\par" + "\n"


def body(sheet: Sheet) -> str:
    """Return the LaTeX of one sheet, or raise `BeyondTeX`."""
    if sheet.plates:
        pages = plates.in_latex(sheet.plates, _markup)
        return f"\\global\\advance\\sheetnumber1\\relax\\setcounter{{page}}{{1}}\n{pages}\\finishsheet\n"
    content = "".join([*map(_block, sheet.blocks), *map(_reprint, sheet.reprints)])
    start = _command("sheet", *map(_text, (sheet.title, sheet.course, sheet.kind, sheet.owner, sheet.footer)))
    letterhead = "".join(map(_block, sheet.letterhead))
    start += _command("setair", f"{sheet.air}em")
    return f"\\global\\advance\\sheetnumber1\\relax\n{letterhead}{start}{content}\\finishsheet\n"


def document(bodies: Sequence[str], paper: str, templates: Templates) -> str:
    """Return the source of a document that holds the bodies of many sheets."""
    content = _LATER_COMMANDS + latex_places.COMMANDS + templates.source("displays.tex") + "".join(bodies)
    return templates.render("sheet.tex", paper=paper, colours=COLOURS, body=content)


def compile_document(source: str) -> tuple[bytes, list[Layout]]:
    """Return the PDF, and the layout of each sheet in it."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sheet.tex").write_text(source, "utf-8")
        has_pictures = "/Picture" in source
        if r"\pageof{" in source:
            # A first run finds the pages that are referred to.
            _run(folder, has_pictures, "-draftmode")
        status = _run(folder, has_pictures)
        log_file = Path(folder, "sheet.log")
        pdf = Path(folder, "sheet.pdf")
        log = log_file.read_text("utf-8", "replace") if log_file.exists() else ""
        if status or not pdf.exists():
            error = re.search(r"^! (.*(?:\n.*){0,3})", log, re.M)
            reason = " ".join(error[1].split()) if error else "it made no PDF"
            raise GraderError(
                f"TeX stopped: {reason} Check the math in the problem file and any templates/sheet.tex, "
                "or use --engine typst."
            )
        return pdf.read_bytes(), latex_places.layouts(log)


def _run(folder: str, has_pictures: bool, *options: str) -> int:
    """Run pdflatex on `sheet.tex` in a folder, and return its exit status."""
    command = [
        shutil.which("pdflatex") or "pdflatex",
        "-no-shell-escape",
        "-interaction=batchmode",
        "-halt-on-error",
        *options,
        "sheet.tex",
    ]
    # TeX may touch no file outside its folder, and writes no date.
    settings = os.environ | {"openin_any": "p", "openout_any": "p", "SOURCE_DATE_EPOCH": "946684800"}
    if has_pictures:
        # The pictures of a whole batch need more room.
        settings |= dict.fromkeys(("extra_mem_top", "extra_mem_bot", "pool_size"), "30000000")
    try:
        return subprocess.run(
            command,
            cwd=folder,
            env=settings,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=limits.TEX_SECONDS,
            check=False,
        ).returncode
    except subprocess.TimeoutExpired:
        raise GraderError(
            f"TeX ran past its limit of {limits.TEX_SECONDS} s. Check templates/sheet.tex, "
            "or use --engine typst."
        ) from None


@cache
def is_working() -> bool:
    """Say whether TeX can print a sheet. One that lacks a package of ours is as good as none."""
    if not shutil.which("pdflatex"):
        return False
    try:
        compile_document(
            document([body(Sheet("Test", "", "", "", "", [Paragraph("$x$")]))], "a4", Templates())
        )
    except (GraderError, OSError):
        return False
    return True
