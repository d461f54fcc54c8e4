"""Gradebook files that learning platforms import, made from the roster's own identity cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from grader.errors import GraderError, counted, listed, suggest
from grader.marking.results import MarkedClass
from grader.tables.headings import locate, simplified
from grader.tables.people import Student
from grader.tables.roster import Roster
from grader.tables.writing import guarded, number

# What follows the title in the heading of a grade column that the platform exported.
_SUFFIXES = {
    "canvas": r" \(\d+\)",
    "moodle": "",
    "blackboard": r" \[Total Pts:.*\] ?\|\d+",
    "brightspace": r" Points Grade(?: <.*>)?",
}
PLATFORMS = tuple(_SUFFIXES)
_NOT_KEYS = ("Student", "Section", "Last Name", "First Name")
_IGNORED_BY_CANVAS = re.compile(r"(Final|Current) (Score|Grade|Points)|Override (Score|Grade|Status)")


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
    if platform not in _SUFFIXES:
        raise GraderError(f"--gradebook: '{platform}' is not known. {suggest(platform, _SUFFIXES)}")


def upload(
    platform: str, roster: Roster, marked: MarkedClass, title: str, scale_to: float | None, notices: list[str]
) -> Upload:
    """Students without marks are left out, since an empty cell can erase a grade."""
    out_of = scale_to or marked.out_of
    totals = dict(zip(marked.ids, (marked.totals * out_of / (marked.out_of or 1)).tolist(), strict=True))
    graded = [student for student in roster.students if student.id in totals]
    identity = _identity_columns(platform, roster, graded)
    heading = _grade_heading(platform, roster, title, notices)
    notices += _cautions(platform, roster, heading, marked, scale_to)
    keyed = [
        any(identity[name][row] for name in identity if name not in _NOT_KEYS) for row in range(len(graded))
    ]
    if not all(keyed):
        left = listed(student.id for student, has_key in zip(graded, keyed, strict=True) if not has_key)
        notices.append(
            f"{platform}: the roster does not identify {left} to the platform. "
            "Enter their marks there by hand."
        )
    columns = identity | {heading: [number(round(totals[student.id], 2)) for student in graded]}
    if platform == "brightspace":
        columns["End-of-Line Indicator"] = ["#"] * len(graded)
    rows = [
        list(row) for row, has_key in zip(zip(*columns.values(), strict=True), keyed, strict=True) if has_key
    ]
    if platform == "canvas":
        rows.insert(0, ["Points Possible", *[""] * (len(identity) - 1), number(out_of)])
    return Upload(platform, [list(columns), *rows])


def _cautions(
    platform: str, roster: Roster, heading: str, marked: MarkedClass, scale_to: float | None
) -> Iterator[str]:
    """What the numbers in an upload do not show."""
    if waiting := marked.unmarked():
        students = list(dict.fromkeys(item.student_id for item in waiting))
        yield (
            f"{platform}: {counted(len(waiting), 'part')} of {counted(len(students), 'student')} still "
            f"unmarked count as zero in the upload: {listed(students)}. Mark them in the report, and grade "
            "again."
        )
    in_heading = re.search(r"(?:Total Pts: |MaxPoints:)(\d+(?:\.\d+)?)", heading)
    maximum = (
        float(in_heading[1]) if in_heading else roster.maxima.get("" if platform == "moodle" else heading)
    )
    out_of = scale_to or marked.out_of
    if maximum and maximum != out_of:
        yield (
            f"{platform}: the grade item is out of {maximum:g} there, and the upload is out of {out_of:g}. "
            f"Add --scale-to {maximum:g}, or change the item's maximum."
        )
    elif platform == "moodle" and not maximum and not scale_to:
        yield (
            f"moodle: the upload is out of {out_of:g}, and an item there is out of 100 unless it was "
            f"changed. Set its maximum grade to {out_of:g}, or add --scale-to 100."
        )


def _identity_columns(platform: str, roster: Roster, students: list[Student]) -> dict[str, list[str]]:
    def column(kind: str) -> list[str]:
        return [student.identity.get(kind, "") for student in students]

    present = {kind: cells for kind in ("email", "login", "student_id") if any(cells := column(kind))}
    numbers = column("student_id") if roster.headings else [student.id for student in students]
    if platform == "canvas":
        # A student number under ID could be a classmate's Canvas number, so ID comes only from Canvas.
        names = [student.identity.get("name") or student.name for student in students]
        return {
            "Student": names,
            "ID": column("canvas_id"),
            "SIS User ID": numbers,
            "SIS Login ID": column("login"),
            "Section": column("section"),
        }
    if platform == "moodle":
        # One column must identify everyone, for one bad row cancels the import.
        kind = max(present, key=lambda kind: sum(map(bool, present[kind])), default="student_id")
        return {
            {"email": "Email address", "login": "Username", "student_id": "ID number"}[kind]: present.get(
                kind, numbers
            )
        }
    if platform == "blackboard":
        if "login" not in locate(roster.headings, {}):
            raise GraderError(
                "blackboard: uploads match on Username, which the roster lacks. "
                "Pass the Grade Center download with --roster."
            )
        return {"Last Name": column("last"), "First Name": column("first"), "Username": column("login")}
    keys = {"OrgDefinedId": numbers, "Username": column("login")}
    return {name: cells for name, cells in keys.items() if any(cells)} or {"OrgDefinedId": numbers}


def _grade_heading(platform: str, roster: Roster, title: str, notices: list[str]) -> str:
    """The platform's own heading for the item of this title, if the roster has one."""
    pattern = re.compile(f"(.*){_SUFFIXES[platform]}")
    items = filter(None, map(pattern.fullmatch, roster.headings))
    own = next((item[0] for item in items if simplified(title) in map(simplified, (item[0], item[1]))), None)
    if not own and platform != "moodle":
        worth = ", which holds text worth no points" if platform == "blackboard" else ""
        notices.append(
            f"{platform}: the roster has no grade column called '{title}', so the upload will make a new "
            f"one{worth}. To fill an existing one, pass --roster and --column."
        )
    title = own or title
    if platform == "canvas" and _IGNORED_BY_CANVAS.search(title):
        raise GraderError(
            f"canvas: it silently ignores a column called '{title}'. Give another name with --column."
        )
    return title + " Points Grade" if platform == "brightspace" and not pattern.fullmatch(title) else title
