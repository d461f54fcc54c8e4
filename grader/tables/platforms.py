"""Gradebook files that learning platforms import, made from the roster's own identity cells."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from grader.errors import GraderError, listed, suggest
from grader.marking.results import MarkedClass
from grader.tables.headings import locate, simplified
from grader.tables.roster import Roster, Student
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


def upload(platform: str, roster: Roster, marked: MarkedClass, title: str, notices: list[str]) -> Upload:
    """Students without marks are left out, since an empty cell can erase a grade."""
    totals, out_of = dict(zip(marked.ids, marked.totals().tolist(), strict=True)), marked.out_of
    graded = [student for student in roster.students if student.id in totals]
    identity = _identity_columns(platform, roster, graded)
    heading = _grade_heading(platform, roster, title, out_of, notices)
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
    possible = [["Points Possible", *[""] * (len(identity) - 1), number(out_of)]] * (platform == "canvas")
    return Upload(platform, [list(columns), *possible, *rows])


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


def _grade_heading(platform: str, roster: Roster, title: str, out_of: float, notices: list[str]) -> str:
    """The platform's own heading for the item of this title, if the roster has one."""
    pattern = re.compile(f"(.*){_SUFFIXES[platform]}")
    for heading in roster.headings:
        if (found := pattern.fullmatch(heading)) and simplified(title) in (
            simplified(found[1]),
            simplified(heading),
        ):
            maximum = re.search(r"(?:Total Pts: |MaxPoints:)(\d+(?:\.\d+)?)", heading)
            if maximum and float(maximum[1]) != out_of:
                notices.append(
                    f"{platform}: '{found[1]}' is out of {maximum[1]} there, "
                    f"and this exam is out of {out_of:g}. Make them agree."
                )
            title = heading
            break
    else:
        if platform != "moodle":
            notices.append(
                f"{platform}: the roster has no grade column called '{title}', "
                "so the upload will make a new one"
                f"{', which holds text worth no points' * (platform == 'blackboard')}. "
                "To fill an existing one, pass --roster and --column."
            )
    if platform == "canvas" and _IGNORED_BY_CANVAS.search(title):
        raise GraderError(
            f"canvas: it silently ignores a column called '{title}'. Give another name with --column."
        )
    return title + " Points Grade" if platform == "brightspace" and not pattern.fullmatch(title) else title
