"""The sheets of a workbook, as rows of text."""

import datetime
import io
import re
import zipfile
from collections.abc import Mapping

from grader import limits
from grader.errors import GraderError
from grader.notices import Effect, Notice
from grader.tables.percentages import ODS_SHEETS, XLSX_SHEETS, with_percentages_as_text

# A zip that has one of these members is a workbook.
TELLTALE_MEMBERS = ("xl/workbook.xml", "xl/workbook.bin", ODS_SHEETS)
# Above this, a float no longer holds every digit of a whole number.
_LARGEST_EXACT = 1e15

# The reader gives an empty cell for an error, and for a formula that was never worked out.
_FORMULA_OR_ERROR = re.compile(rb'<f>|t=.e["\']|"error"')
_XLSX_ERROR = re.compile(rb"(<c\b[^>]*\st=)[\"']e[\"']")
_XLSX_UNCALCULATED = re.compile(rb'<c (r="\w+")(?: s="\d+"| t="n")*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')
_ODS_EMPTY_TEXT_OF_ERROR = re.compile(rb'office:string-value=""(?=[^>]*value-type="error")')

_XLSX_COLUMN_LETTERS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)""")
_XLSX_ROW_NUMBER = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]*(\d+)""")
# A reference is cut to these lengths, which are far past the limit, to keep the arithmetic small.
_MOST_LETTERS = 8
_MOST_DIGITS = 12
_ODS_SHEET = re.compile(rb"<table:table[ >]")
_ODS_ROW = re.compile(rb"<table:table-row\b")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b")
_ODS_REPEATS = re.compile(rb"""-repeated\s*=\s*["'](\d{1,18})""")


class WorkbookNumber(str):
    """The text of a cell that held a number. Its decimal point says nothing of how its writer types."""


def checked(data: bytes, members: Mapping[str, bytes], name: str, shows_percentages: bool) -> bytes:
    """Refuse a zipped workbook that is too large to open, and return it with its errors turned into text."""
    if any(_cells_spanned(member, xml) > limits.SHEET_CELLS for member, xml in members.items()):
        raise GraderError(
            f"{name}: a sheet spans over the limit of {limits.SHEET_CELLS} cells. "
            "Delete stray cells far from the table."
        )
    mended = {member: _with_errors_as_text(member, xml) for member, xml in members.items()}
    if shows_percentages:
        mended = with_percentages_as_text(mended)
    if mended == members:
        return data
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for member, xml in mended.items():
            archive.writestr(member, xml)
    return buffer.getvalue()


def visible_sheets(data: bytes, name: str, notices: list[str]) -> dict[str, list[list[str]]]:
    """Return the rows of each sheet that is neither hidden nor empty, by its title."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        hidden = {
            sheet.name for sheet in workbook.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible
        }
        sheets = {
            title: workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in workbook.sheet_names
        }
    except (CalamineError, ValueError, OverflowError) as error:
        raise GraderError(
            f"{name}: the workbook cannot be read ({error}). "
            "Save it again as XLSX or CSV, without a password."
        ) from None
    visible = {}
    for title, rows in sheets.items():
        if not rows:
            continue
        if title in hidden:
            sentence = f"{name}: the hidden sheet '{title}' was left out. Unhide it if it should count."
            summary = "Hidden sheets were left out"
            subject = f"'{title}' in {name}"
            notices.append(Notice(sentence, "hidden-sheet", Effect.MAY_MOVE_MARKS, summary, subject))
        else:
            visible[title] = [[_text(cell) for cell in row] for row in rows]
    return visible


def _text(cell: object) -> str:
    if isinstance(cell, float):
        is_whole = cell.is_integer() and abs(cell) < _LARGEST_EXACT
        return WorkbookNumber(int(cell) if is_whole else cell)
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)


def _with_errors_as_text(member: str, xml: bytes) -> bytes:
    if not member.startswith((XLSX_SHEETS, ODS_SHEETS)) or not _FORMULA_OR_ERROR.search(xml):
        return xml
    xml = _XLSX_ERROR.sub(rb'\1"str"', xml)
    xml = _XLSX_UNCALCULATED.sub(rb'<c \1 t="str"><v>=\2 (not calculated)</v></c>', xml)
    return _ODS_EMPTY_TEXT_OF_ERROR.sub(b"", xml)


def _cells_spanned(member: str, xml: bytes) -> int:
    """Measure the largest sheet in a member of the zip.

    The reader lays a sheet out in full, so one far-off cell could take all the memory there is.
    """
    if member.startswith(XLSX_SHEETS):
        return _cells_in_xlsx_sheet(xml)
    if member == ODS_SHEETS:
        return max(map(_cells_in_ods_sheet, _ODS_SHEET.split(xml)[1:]), default=0)
    return 0


def _cells_in_xlsx_sheet(xml: bytes) -> int:
    columns = map(_column_number, set(_XLSX_COLUMN_LETTERS.findall(xml)))
    rows = (int(digits[:_MOST_DIGITS]) for digits in set(_XLSX_ROW_NUMBER.findall(xml)))
    return max(rows, default=0) * max(columns, default=0)


def _column_number(letters: bytes) -> int:
    """Count columns as a spreadsheet does, where A is 1 and AA is 27."""
    number = 0
    for letter in letters[:_MOST_LETTERS].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _cells_in_ods_sheet(xml: bytes) -> int:
    width = 0
    height = 0
    row = 0
    for row_xml in _ODS_ROW.split(xml)[1:]:
        row_tag, *cells = _ODS_CELL.split(row_xml)
        row += _repeats(row_tag)
        column = 0
        for cell in cells:
            column += _repeats(cell)
            is_filled = b"value-type" in cell or b"<text:p" in cell
            if is_filled:
                width = max(width, column)
                height = row
    return width * height


def _repeats(tag: bytes) -> int:
    found = _ODS_REPEATS.search(tag)
    return int(found[1]) if found else 1
