"""A zip for the bulk upload of a Moodle assignment, and its grading worksheet with the grades."""

import re
import zipfile
from pathlib import Path

from grader.errors import GraderError, listed
from grader.notices import Effect, Notice
from grader.tables.worksheet import Worksheet, is_filled_by_us
from grader.workflows.bundle.handout import Bundled, Handout, kind_of_file
from grader.workflows.store.output import writing_beside

_STAMP = b"fem-grader bundle"
_WHEN_PAPERS_SHOW = Notice(
    'Students can download these files as soon as you upload them, even before "Allow submissions from", so '
    "keep the assignment hidden until the exam begins. Turn marking workflow off, or they cannot download "
    "them at all.",
    "moodle-shows-papers",
    Effect.NEEDS_ACTION,
)


def for_moodle(handout: Handout, worksheet: Path, out: Path, notices: list[str]) -> Bundled:
    """Write the zip, and for results the worksheet beside it."""
    sheet = Worksheet.read(worksheet, notices)
    rows = _rows_of_students(handout, sheet, notices)
    filled = out.with_name(f"{out.stem}-worksheet.csv") if handout.record else None
    if filled is None:
        notices.append(_WHEN_PAPERS_SHOW)
    was_ours = out.is_file() and out.read_bytes().endswith(_STAMP)
    names = [out.name, filled.name] if filled else [out.name]
    with writing_beside(out.parent, lambda path: was_ours or _is_our_worksheet(path), names) as output:
        if filled:
            _refuse_to_overwrite(worksheet, filled)
            output.write(filled.name, _grades(handout, sheet, rows, notices))
        participants = {student_id: sheet.participant(row) for student_id, row in rows.items()}
        _write_zip(output.path(out.name), handout, participants)
    return Bundled(out, filled, _reached(handout, rows), notices)


def grades_for_moodle(handout: Handout, worksheet: Path, out: Path, notices: list[str]) -> Bundled:
    """Write the worksheet alone."""
    _refuse_to_overwrite(worksheet, out)
    sheet = Worksheet.read(worksheet, notices)
    rows = _rows_of_students(handout, sheet, notices)
    with writing_beside(out.parent, _is_our_worksheet, [out.name]) as output:
        output.write(out.name, _grades(handout, sheet, rows, notices))
    return Bundled(out, out, _reached(handout, rows), notices)


def _rows_of_students(handout: Handout, sheet: Worksheet, notices: list[str]) -> dict[str, int]:
    rows = sheet.rows_of(handout.students, notices)
    if not _reached(handout, rows):
        raise GraderError(
            f"{sheet.path}: no row is that of a student with files here. "
            "Give this class's worksheet, with names and addresses shown."
        )
    expected = handout.record.totals if handout.record else handout.files
    if left_out := [student_id for student_id in expected if student_id not in rows]:
        sentence = (
            f"Not in the bundle, since no row of the worksheet is surely theirs: {listed(left_out, 60)}."
        )
        notices.append(Notice(sentence, "not-in-worksheet", Effect.MAY_MOVE_MARKS))
    return rows


def _reached(handout: Handout, rows: dict[str, int]) -> list[str]:
    return [student.id for student in handout.recipients if student.id in rows]


def _grades(handout: Handout, sheet: Worksheet, rows: dict[str, int], notices: list[str]) -> bytes:
    record = handout.record
    assert record is not None
    totals = {rows[student_id]: total for student_id, total in record.totals.items() if student_id in rows}
    return sheet.filled(totals, record.out_of, notices)


def _refuse_to_overwrite(worksheet: Path, target: Path) -> None:
    if target.resolve() == worksheet.resolve():
        raise GraderError(f"{target}: this input would be overwritten. Choose another --out.")


def _is_our_worksheet(path: Path) -> bool:
    return is_filled_by_us(path.read_bytes())


def _write_zip(path: Path, handout: Handout, participants: dict[str, str]) -> None:
    """Write the files of each student who has a participant's number."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.comment = _STAMP
        for student in handout.recipients:
            if student.id not in participants:
                continue
            # Moodle goes by the number alone, and skips a name that has an underscore.
            label = " ".join(re.findall(r"[^\W_]+", student.name)) or "Student"
            own_folder = f"{label}_{participants[student.id]}_assignsubmission_file"
            for name in handout.files[student.id]:
                archive.write(handout.folder / name, f"{own_folder}/{kind_of_file(name)}-{Path(name).name}")
