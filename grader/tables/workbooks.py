"""The sheets of a workbook, as rows of text."""

import datetime
import io
import re
import zipfile
from collections.abc import Mapping

from grader import limits
from grader.errors import GraderError

PARTS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
# The reader gives an empty cell for an error, and for a formula that was never worked out.
_AS_TEXT = [
    (re.compile(rb"(<c\b[^>]*\st=)[\"']e[\"']"), rb'\1"str"'),
    (
        re.compile(rb'<c (r="\w+")(?: s="\d+"| t="n")*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'),
        rb'<c \1 t="str"><v>=\2 (not calculated)</v></c>',
    ),
    (re.compile(rb'office:string-value=""(?=[^>]*value-type="error")'), b""),
]


class WorkbookNumber(str):
    """A cell that held a number: its decimal point says nothing of how its writer types."""


def checked(data: bytes, members: Mapping[str, bytes], name: str) -> bytes:
    """A zipped workbook that is safe to open, and in which a cell in error holds its text."""
    mended = dict(members)
    for member, xml in members.items():
        if _cells_spanned(member, xml) > limits.SHEET_CELLS:
            raise GraderError(
                f"{name}: a sheet spans over the limit of {limits.SHEET_CELLS} cells. "
                "Delete stray cells far from the table."
            )
        if member.startswith(("xl/worksheets/", "content.xml")) and re.search(rb'<f>|t=.e["\']|"error"', xml):
            for pattern, replacement in _AS_TEXT:
                mended[member] = pattern.sub(replacement, mended[member])
    if mended == members:
        return data
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for member, xml in mended.items():
            archive.writestr(member, xml)
    return buffer.getvalue()


def visible_sheets(data: bytes, name: str, notices: list[str]) -> dict[str, list[list[str]]]:
    """Those that are not empty, by title."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        hidden = {each.name for each in workbook.sheets_metadata if each.visible != SheetVisibleEnum.Visible}
        sheets = {
            title: workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in workbook.sheet_names
        }
    except (CalamineError, ValueError, OverflowError) as error:
        raise GraderError(
            f"{name}: the workbook cannot be read ({error}). Save it again as XLSX or CSV, "
            "without a password."
        ) from None
    for title in (title for title in sheets if title in hidden and sheets[title]):
        notices.append(f"{name}: the hidden sheet '{title}' was left out. Unhide it if it should count.")
    return {
        title: [[_text(cell) for cell in row] for row in rows]
        for title, rows in sheets.items()
        if rows and title not in hidden
    }


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return WorkbookNumber(int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell)
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)


def _cells_spanned(member: str, xml: bytes) -> int:
    """The reader lays a sheet out in full, so one far-off cell could take all the memory there is."""
    if member.startswith("xl/worksheets/"):
        letters = max(
            (found.upper() for found in set(re.findall(rb"""\sr\s*=\s*["']([A-Za-z]+)""", xml))),
            key=lambda each: (len(each), each),
            default=b"",
        )
        rows = max(
            (int(found[:12]) for found in set(re.findall(rb"""\sr\s*=\s*["'][A-Za-z]*(\d+)""", xml))),
            default=0,
        )
        return rows * sum(26**place * (letter - 64) for place, letter in enumerate(letters[:8][::-1]))
    if member != "content.xml":
        return 0
    largest = 0
    for sheet in re.split(rb"<table:table[ >]", xml)[1:]:
        width = height = row = 0
        for piece in re.split(rb"<table:table-row\b", sheet)[1:]:
            head, *cells = re.split(rb"<table:(?:covered-)?table-cell\b", piece)
            row, column = row + _repeats(head), 0
            for cell in cells:
                column += _repeats(cell)
                if b"value-type" in cell or b"<text:p" in cell:
                    width, height = max(width, column), row
        largest = max(largest, width * height)
    return largest


def _repeats(tag: bytes) -> int:
    found = re.search(rb"""-repeated\s*=\s*["'](\d{1,18})""", tag)
    return int(found[1]) if found else 1
