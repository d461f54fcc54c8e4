"""Gradebook files that learning platforms import, made from the roster's own identity cells."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from grader.errors import GraderError, counted, listed, suggest
from grader.marking.results import MarkedClass
from grader.tables.headings import locate, simplified
from grader.tables.people import Student
from grader.tables.roster import WORKSHEET_ITEM, Roster
from grader.tables.writing import guarded, number

# The cells of each column of an upload, by its heading.
_Columns = dict[str, list[str]]

# These columns help a person to read an upload, but no platform finds a student by them.
_NOT_KEYS = ("Student", "Section", "Last Name", "First Name")
# Of those that identify the most students, the first is used.
_MOODLE_KEYS = {"email": "Email address", "login": "Username", "student_id": "ID number"}
_IGNORED_BY_CANVAS = re.compile(r"(Final|Current) (Score|Grade|Points)|Override (Score|Grade|Status)")
_MAXIMUM_IN_HEADING = re.compile(r"(?:Total Pts: |MaxPoints:)(?P<maximum>\d+(?:\.\d+)?)")
_DECIMALS = 2


def _cells(students: Sequence[Student], kind: str) -> list[str]:
    return [student.identity.get(kind, "") for student in students]


def _student_numbers(roster: Roster, students: Sequence[Student]) -> list[str]:
    """Return the roster's student numbers. A class that never had a roster has only the ids it typed."""
    return _cells(students, "student_id") if roster.headings else [student.id for student in students]


def _canvas_identity(roster: Roster, students: Sequence[Student]) -> _Columns:
    return {
        "Student": [student.identity.get("name") or student.name for student in students],
        # A student number under ID could be a classmate's Canvas number, so ID comes only from Canvas.
        "ID": _cells(students, "canvas_id"),
        "SIS User ID": _student_numbers(roster, students),
        "SIS Login ID": _cells(students, "login"),
        "Section": _cells(students, "section"),
    }


def _moodle_identity(roster: Roster, students: Sequence[Student]) -> _Columns:
    """Choose one column, which must identify everyone in the upload, since one bad row cancels the import."""
    filled = {kind: sum(map(bool, _cells(students, kind))) for kind in _MOODLE_KEYS}
    fullest = max(filled, key=filled.__getitem__)
    if not filled[fullest]:
        return {_MOODLE_KEYS["student_id"]: _student_numbers(roster, students)}
    return {_MOODLE_KEYS[fullest]: _cells(students, fullest)}


def _blackboard_identity(roster: Roster, students: Sequence[Student]) -> _Columns:
    if "login" not in locate(roster.headings, {}):
        raise GraderError(
            "blackboard: uploads match on Username, which the roster lacks. "
            "Pass the Grade Center download with --roster."
        )
    return {
        "Last Name": _cells(students, "last"),
        "First Name": _cells(students, "first"),
        "Username": _cells(students, "login"),
    }


def _brightspace_identity(roster: Roster, students: Sequence[Student]) -> _Columns:
    numbers = _student_numbers(roster, students)
    keys = {"OrgDefinedId": numbers, "Username": _cells(students, "login")}
    filled = {heading: cells for heading, cells in keys.items() if any(cells)}
    return filled or {"OrgDefinedId": numbers}


@dataclass(frozen=True)
class _Format:
    """How a platform's gradebook names students and grade items."""

    identity: Callable[[Roster, Sequence[Student]], _Columns]
    after_title: str  # a pattern for what follows the title in the heading of an exported grade column


_FORMATS = {
    "canvas": _Format(_canvas_identity, r" \(\d+\)"),
    "moodle": _Format(_moodle_identity, ""),
    "blackboard": _Format(_blackboard_identity, r" \[Total Pts:.*\] ?\|\d+"),
    "brightspace": _Format(_brightspace_identity, r" Points Grade(?: <.*>)?"),
}
PLATFORMS = tuple(_FORMATS)


@dataclass(frozen=True)
class Upload:
    platform: str
    rows: list[list[str]]

    def write(self, path: Path) -> None:
        # The importers do not all expect a byte-order mark, and Blackboard wants every cell in quotes.
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.writer(
                file, quoting=csv.QUOTE_ALL if self.platform == "blackboard" else csv.QUOTE_MINIMAL
            )
            writer.writerows(map(guarded, row) for row in self.rows)


def check_platform(platform: str) -> None:
    if platform not in PLATFORMS:
        raise GraderError(f"--gradebook: '{platform}' is not known. {suggest(platform, PLATFORMS)}")


def upload(
    platform: str, roster: Roster, marked: MarkedClass, title: str, scale_to: float | None, notices: list[str]
) -> Upload:
    """Make a platform's file of totals. A student without marks is left out, as a blank can erase a grade."""
    out_of = scale_to or marked.out_of
    scaled = marked.totals * out_of / (marked.out_of or 1)
    totals = dict(zip(marked.ids, scaled.tolist(), strict=True))
    graded = [student for student in roster.students if student.id in totals]
    identity = _FORMATS[platform].identity(roster, graded)
    heading = _grade_heading(platform, roster, title, notices)
    _note_unmarked(platform, marked, notices)
    _note_other_maximum(platform, _maximum(platform, roster, heading), out_of, bool(scale_to), notices)
    identified = _identified_rows(platform, identity, graded, notices)

    columns = identity | {heading: [number(round(totals[student.id], _DECIMALS)) for student in graded]}
    if platform == "brightspace":
        columns["End-of-Line Indicator"] = ["#"] * len(graded)
    rows = [list(columns)]
    if platform == "canvas":
        blanks = [""] * (len(identity) - 1)
        rows.append(["Points Possible", *blanks, number(out_of)])
    rows += [[cells[row] for cells in columns.values()] for row in identified]
    return Upload(platform, rows)


def _identified_rows(
    platform: str, identity: _Columns, students: Sequence[Student], notices: list[str]
) -> list[int]:
    """Return the rows of the students whom the platform can find, and name the others in a notice."""
    key_columns = [cells for heading, cells in identity.items() if heading not in _NOT_KEYS]
    identified = []
    left_out = []
    for row, student in enumerate(students):
        if any(cells[row] for cells in key_columns):
            identified.append(row)
        else:
            left_out.append(student.id)
    if left_out:
        notices.append(
            f"{platform}: the roster does not identify {listed(left_out)} to the platform. "
            "Enter their marks there by hand."
        )
    return identified


def _note_unmarked(platform: str, marked: MarkedClass, notices: list[str]) -> None:
    if waiting := marked.unmarked():
        students = list(dict.fromkeys(item.student_id for item in waiting))
        notices.append(
            f"{platform}: {counted(len(waiting), 'part')} of {counted(len(students), 'student')} "
            f"still unmarked count as zero in the upload: {listed(students)}. "
            "Mark them in the report, and grade again."
        )


def _maximum(platform: str, roster: Roster, heading: str) -> float | None:
    """Return what the grade item is out of on the platform, if its heading or the roster says."""
    if found := _MAXIMUM_IN_HEADING.search(heading):
        return float(found["maximum"])
    return roster.maxima.get(WORKSHEET_ITEM if platform == "moodle" else heading)


def _note_other_maximum(
    platform: str, maximum: float | None, out_of: float, is_scaled: bool, notices: list[str]
) -> None:
    if maximum and maximum != out_of:
        notices.append(
            f"{platform}: the grade item is out of {maximum:g} there, and the upload is out of {out_of:g}. "
            f"Add --scale-to {maximum:g}, or change the item's maximum."
        )
    elif platform == "moodle" and not maximum and not is_scaled:
        notices.append(
            f"moodle: the upload is out of {out_of:g}, "
            "and an item there is out of 100 unless it was changed. "
            f"Set its maximum grade to {out_of:g}, or add --scale-to 100."
        )


def _grade_heading(platform: str, roster: Roster, title: str, notices: list[str]) -> str:
    """Return the platform's own heading for the item of this title, or else one that makes a new item."""
    item_pattern = re.compile(f"(?P<title>.*){_FORMATS[platform].after_title}")
    existing = _existing_heading(roster, item_pattern, title)
    if not existing and platform != "moodle":
        caution = ", which holds text worth no points" if platform == "blackboard" else ""
        notices.append(
            f"{platform}: the roster has no grade column called '{title}', "
            f"so the upload will make a new one{caution}. "
            "To fill an existing one, pass --roster and --column."
        )
    heading = existing or title
    if platform == "canvas" and _IGNORED_BY_CANVAS.search(heading):
        raise GraderError(
            f"canvas: it silently ignores a column called '{heading}'. Give another name with --column."
        )
    if platform == "brightspace" and not item_pattern.fullmatch(heading):
        return f"{heading} Points Grade"
    return heading


def _existing_heading(roster: Roster, item_pattern: re.Pattern[str], title: str) -> str | None:
    """Find the roster's first grade column that has this as its title, or as its whole heading."""
    for heading in roster.headings:
        item = item_pattern.fullmatch(heading)
        if item and simplified(title) in (simplified(heading), simplified(item["title"])):
            return heading
    return None
