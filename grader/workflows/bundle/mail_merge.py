"""A table of each student's address and files, or marks, for a mail merge."""

import re
from pathlib import Path

from grader.errors import listed
from grader.notices import Effect, Notice
from grader.tables.writing import number, write_csv
from grader.workflows.bundle.handout import Bundled, Handout, kind_of_file
from grader.workflows.store.output import writing_beside

_HEADINGS = ["student_id", "name", "email"]
_MARKS_HEADINGS = ["marks_earned", "out_of"]
_OUR_START = re.compile(
    rb"\xef\xbb\xbfstudent_id,name,email,((paper|form|feedback)_file|marks_earned,out_of\r)"
)


def for_a_mail_merge(handout: Handout, out: Path, notices: list[str]) -> Bundled:
    students = handout.recipients
    if missing := [student.id for student in students if not student.address]:
        sentence = (
            f"The roster has no address for {listed(missing)}. Fill those in, or give a roster that has them."
        )
        notices.append(Notice(sentence, "no-address", Effect.NEEDS_ACTION))
    columns = _own_columns(handout)
    rows = [[*_HEADINGS, *columns]]
    for student, *own_cells in zip(students, *columns.values(), strict=True):
        rows.append([student.id, student.name, student.address, *own_cells])
    with writing_beside(out.parent, _is_ours, [out.name]) as output:
        write_csv(output.path(out.name), rows)
    if any(handout.files.values()):
        sentence = (
            'Send these by a mail merge. Canvas\'s "Re-Upload Submissions" and Brightspace\'s "Add Feedback '
            'Files" take files named after the submissions that you downloaded, which bundle does not write. '
            "On those platforms and on Blackboard, you can post one page instead: give a .html as --out."
        )
        notices.append(Notice(sentence, "mail-merge", Effect.NONE))
    return Bundled(out, None, [student.id for student in students], notices)


def _own_columns(handout: Handout) -> dict[str, list[str]]:
    """Return, by heading, the recipients' files, or their marks if they get no files."""
    ids = [student.id for student in handout.recipients]
    columns: dict[str, list[str]] = {}
    for student_id in ids:
        for name in handout.files[student_id]:
            columns.setdefault(f"{kind_of_file(name)}_file", []).append(
                str((handout.folder / name).resolve())
            )
    if columns or handout.record is None:
        return columns
    totals = handout.record.totals
    marks = [number(totals[student_id]) for student_id in ids]
    return dict(zip(_MARKS_HEADINGS, [marks, [number(handout.record.out_of)] * len(ids)], strict=True))


def _is_ours(path: Path) -> bool:
    return _OUR_START.match(path.read_bytes()) is not None
