"""Gradebook files that learning platforms import, made from the roster's own identity cells."""

import csv
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from grader.errors import GraderError, counted, listed, suggest
from grader.marking.results import MarkedClass
from grader.notices import Effect, Notice
from grader.tables.grade_items import GradeItem, chosen_item, grade_item, grade_items
from grader.tables.headings import is_class_roster, locate, simplified
from grader.tables.people import Student
from grader.tables.roster import WORKSHEET_ITEM, Roster
from grader.tables.writing import guarded, number

# The cells of each column of an upload, by its heading.
_Columns = dict[str, list[str]]

# Of those that identify the most students, the first is used.
_MOODLE_KEYS = {"email": "Email address", "login": "Username", "student_id": "ID number"}
_BLACKBOARD_HEADINGS = {"last": "Last Name", "first": "First Name", "login": "Username"}
_IGNORED_BY_CANVAS = re.compile(r"(Final|Current) (Score|Grade|Points)|Override (Score|Grade|Status)")
_SCORE_IN_OTHER_LANGUAGES = """Puntuación Puntaje Pontuação Punteggio Note Punktzahl Ergebnis Poäng Poeng
    Pisteet Wynik Skóre Puan Балл 分数 分數 スコア 점수"""
_WORDS_FOR_SCORE = {simplified(word) for word in ["Score", "Points", *_SCORE_IN_OTHER_LANGUAGES.split()]}
_DECIMALS = 2


class _Identity(NamedTuple):
    """The first columns of an upload. The platform finds a student by those that `keys` names."""

    columns: _Columns
    keys: Collection[str]


def _cells(students: Sequence[Student], kind: str) -> list[str]:
    return [student.identity.get(kind, "") for student in students]


def _student_numbers(roster: Roster, students: Sequence[Student]) -> list[str]:
    """Return the roster's student numbers. A class that never had a roster has only the ids it typed."""
    return _cells(students, "student_id") if roster.headings else [student.id for student in students]


def _canvas_identity(roster: Roster, students: Sequence[Student]) -> _Identity:
    # Earlier versions stored the Canvas numbers of a Class Roster as if they were student numbers.
    if is_class_roster(roster.headings) and not any(_cells(roster.students, "canvas_id")):
        raise GraderError(
            "canvas: the stored roster does not tell Canvas's own numbers from the SIS ids. "
            "Pass the Class Roster again, or a gradebook export, with --roster."
        )
    canvas_ids = _cells(students, "canvas_id")
    numbers = zip(_student_numbers(roster, students), canvas_ids, strict=True)
    keys = {
        # A student number under ID could be a classmate's Canvas number, so ID comes only from Canvas.
        "ID": canvas_ids,
        "SIS User ID": ["" if number == canvas_id else number for number, canvas_id in numbers],
        "SIS Login ID": _cells(students, "login"),
    }
    names = [student.identity.get("name") or student.name for student in students]
    return _Identity({"Student": names, **keys, "Section": _cells(students, "section")}, keys)


def _moodle_identity(roster: Roster, students: Sequence[Student]) -> _Identity:
    """Choose one column, which must identify everyone in the upload, since one bad row cancels the import."""
    filled = {kind: sum(map(bool, _cells(students, kind))) for kind in _MOODLE_KEYS}
    fullest = max(filled, key=filled.__getitem__)
    if filled[fullest]:
        keys = {_MOODLE_KEYS[fullest]: _cells(students, fullest)}
    else:
        keys = {_MOODLE_KEYS["student_id"]: _student_numbers(roster, students)}
    return _Identity(keys, keys)


def _blackboard_identity(roster: Roster, students: Sequence[Student]) -> _Identity:
    """Give the usernames, and each half of the names that all the students have."""
    located = locate(roster.headings, {})
    if "login" not in located:
        raise GraderError(
            "blackboard: uploads match on Username, which the roster lacks. "
            "Pass the Grade Center download with --roster."
        )
    headings = dict(_BLACKBOARD_HEADINGS)
    # Blackboard's own download has these headings in the instructor's language.
    if grade_items("blackboard", roster.headings):
        headings |= {kind: roster.headings[located[kind]] for kind in headings if kind in located}
    with_login = [student for student in students if student.identity.get("login")]
    kinds = [kind for kind in headings if all(_cells(with_login, kind))]
    return _Identity({headings[kind]: _cells(students, kind) for kind in kinds}, [headings["login"]])


def _brightspace_identity(roster: Roster, students: Sequence[Student]) -> _Identity:
    numbers = _student_numbers(roster, students)
    # Brightspace's own download has this sign, which a student from an earlier roster lacks.
    if any(cell.startswith("#") for cell in _cells(roster.students, "student_id")):
        numbers = [cell and "#" + cell.removeprefix("#") for cell in numbers]
    known = {"OrgDefinedId": numbers, "Username": _cells(students, "login")}
    keys = {heading: cells for heading, cells in known.items() if any(cells)} or {"OrgDefinedId": numbers}
    return _Identity(keys, keys)


_IDENTITIES = {
    "canvas": _canvas_identity,
    "moodle": _moodle_identity,
    "blackboard": _blackboard_identity,
    "brightspace": _brightspace_identity,
}
PLATFORMS = tuple(_IDENTITIES)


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
    identity = _IDENTITIES[platform](roster, graded)
    item = _grade_item(platform, roster, title, notices)
    _note_second_penalty(platform, marked, notices)
    _note_unmarked(platform, marked, notices)
    _note_other_maximum(platform, item.maximum, out_of, bool(scale_to), notices)
    identified = _identified_rows(platform, identity, graded, notices)
    uploaded = {graded[row].id: totals[graded[row].id] for row in identified}
    _note_totals_above(platform, item.maximum or out_of, uploaded, notices)

    grades = [number(round(totals[student.id], _DECIMALS)) for student in graded]
    columns = identity.columns | {item.heading: grades}
    if len(columns) == len(identity.columns):
        raise GraderError(
            f"{platform}: '{title}' is the heading of a column of students. Give another --column."
        )
    if platform == "brightspace":
        columns["End-of-Line Indicator"] = ["#"] * len(graded)
    rows = [list(columns)]
    if platform == "canvas":
        blanks = [""] * (len(identity.columns) - 1)
        rows.append(["Points Possible", *blanks, number(out_of)])
    rows += [[cells[row] for cells in columns.values()] for row in identified]
    return Upload(platform, rows)


def _identified_rows(
    platform: str, identity: _Identity, students: Sequence[Student], notices: list[str]
) -> list[int]:
    """Return the rows of the students whom the platform can find, and name the others in a notice."""
    identified = []
    left_out = []
    for row, student in enumerate(students):
        if any(identity.columns[key][row] for key in identity.keys):
            identified.append(row)
        else:
            left_out.append(student.id)
    if left_out:
        sentence = (
            f"{platform}: the roster does not identify {listed(left_out)} to the platform. "
            "Enter their marks there by hand."
        )
        notices.append(Notice(sentence, "left-out-of-upload", Effect.MAY_MOVE_MARKS))
    return identified


def _note_unmarked(platform: str, marked: MarkedClass, notices: list[str]) -> None:
    if waiting := marked.unmarked():
        students = list(dict.fromkeys(item.student_id for item in waiting))
        sentence = (
            f"{platform}: {counted(len(waiting), 'part')} of {counted(len(students), 'student')} "
            f"still unmarked count as zero in the upload: {listed(students)}. "
            "Mark them in the report, and grade again."
        )
        notices.append(Notice(sentence, "unmarked-in-upload", Effect.MAY_MOVE_MARKS))


def _note_second_penalty(platform: str, marked: MarkedClass, notices: list[str]) -> None:
    if platform == "canvas" and marked.late:
        students = listed(marked.ids[row] for row in sorted(marked.late))
        sentence = (
            f"canvas: the upload already has the late penalty of {students}. "
            "If the course has a late policy, Canvas may deduct again. "
            "Turn that off, or set the status of these submissions to None in its gradebook."
        )
        notices.append(Notice(sentence, "second-late-penalty", Effect.MAY_MOVE_MARKS))


def _note_other_maximum(
    platform: str, maximum: float | None, out_of: float, is_scaled: bool, notices: list[str]
) -> None:
    if maximum and maximum != out_of:
        sentence = (
            f"{platform}: the grade item is out of {maximum:g} there, and the upload is out of {out_of:g}. "
            f"Add --scale-to {maximum:g}, or change the item's maximum."
        )
    elif platform == "moodle" and not maximum and not is_scaled:
        sentence = (
            f"moodle: the upload is out of {out_of:g}, and an item there is out of 100 unless it was "
            f"changed. Set its maximum grade to {out_of:g}, or add --scale-to 100."
        )
    else:
        return
    notices.append(Notice(sentence, "other-maximum", Effect.MAY_MOVE_MARKS))


def _note_totals_above(
    platform: str, maximum: float, totals: Mapping[str, float], notices: list[str]
) -> None:
    above = [
        f"{student_id} ({round(total, _DECIMALS):g})"
        for student_id, total in totals.items()
        if round(total, _DECIMALS) > round(maximum, _DECIMALS)
    ]
    if above:
        sentence = (
            f"{platform}: these totals are above the maximum of {maximum:g}, and may be cut down or refused "
            f"there: {listed(above, 30)}. Check that the grade item allows more than its maximum."
        )
        notices.append(Notice(sentence, "above-maximum", Effect.MAY_MOVE_MARKS))


def _grade_item(platform: str, roster: Roster, title: str, notices: list[str]) -> GradeItem:
    """Return the platform's own item of this title, or else one whose heading makes a new item."""
    item = chosen_item(platform, roster.headings, title, notices)
    if item is None:
        _note_new_item(platform, title, notices)
        heading = f"{title} Points Grade" if platform == "brightspace" else title
        item = grade_item(platform, title) or GradeItem(heading, title)
    if platform == "canvas" and _IGNORED_BY_CANVAS.search(item.heading):
        raise GraderError(
            f"canvas: it silently ignores a column called '{item.heading}'. Give another name with --column."
        )
    if item.is_calculated:
        raise GraderError(
            f"{platform}: '{item.heading}' is calculated from other columns, so it cannot take marks. "
            "Name an ordinary column with --column."
        )
    if item.display and simplified(item.display) not in _WORDS_FOR_SCORE:
        sentence = (
            f"{platform}: the column '{item.title}' shows its grades as '{item.display}', and the upload "
            "holds points, which may be misread. "
            "Set its primary display to Score, and download the roster again."
        )
        notices.append(Notice(sentence, "column-not-in-points", Effect.MAY_MOVE_MARKS))
    maximum = item.maximum or roster.maxima.get(WORKSHEET_ITEM if platform == "moodle" else item.heading)
    return item._replace(maximum=maximum)


def _note_new_item(platform: str, title: str, notices: list[str]) -> None:
    # Moodle asks which item each column is for.
    if platform == "moodle":
        return
    if platform == "blackboard":
        caution = "which holds text worth no points"
    else:
        caution = "or overwrite any of that name on the platform"
    sentence = (
        f"{platform}: the roster has no grade column called '{title}', so the upload will make a new one, "
        f"{caution}. To fill an existing one, pass --roster and --column."
    )
    notices.append(Notice(sentence, "new-grade-column", Effect.NEEDS_ACTION))
