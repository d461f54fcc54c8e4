"""Each student's own files, named for Moodle's bulk upload or listed for a mail merge."""

import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from grader.errors import GraderError, listed
from grader.tables.people import Student
from grader.tables.worksheet import Worksheet
from grader.tables.writing import write_csv
from grader.workflows.store.class_record import CLASS_RECORD, ClassRecord
from grader.workflows.store.freshness import Made, misplaced
from grader.workflows.store.issued import RECORD, load_issued
from grader.workflows.store.output import recover, writing_beside

_SINGULAR = {"papers": "paper", "forms": "form", "feedback": "feedback"}
_STAMP = b"fem-grader bundle"
_MERGE = ["student_id", "name", "email"]
_MERGE_START = re.compile(rb"\xef\xbb\xbfstudent_id,name,email,(paper|form|feedback)_file")


@dataclass(frozen=True)
class Bundled:
    """What `bundle` returns."""

    file: Path
    worksheet: Path | None  # with the grades filled in
    students: list[str]  # who get a file
    notices: list[str]


@dataclass
class _Handout:
    """The files that each student is to get, and for results their totals."""

    folder: Path
    students: list[Student]
    files: dict[str, list[str]]  # of each student, from the folder
    totals: dict[str, float] = field(default_factory=dict)
    out_of: float = 0


def bundle(folder: str | Path, out: str | Path, *, worksheet: str | Path | None = None) -> Bundled:
    """Bundle an issued folder's papers and forms, just its `papers` or `forms`, or the feedback of results.

    With Moodle's grading `worksheet`, `out` is a zip for its bulk upload, and for results the worksheet is
    filled in beside it. Without one, `out` is a CSV table of addresses and files, for a mail merge.
    """
    out = Path(out)
    notices: list[str] = []
    if out.suffix.lower() != (".zip" if worksheet else ".csv"):
        raise GraderError(
            "--out: give a .zip with Moodle's --worksheet, or else a .csv for a mail merge. Other platforms "
            "have no bulk upload of files."
        )
    handout = _handout(Path(folder), notices)
    if worksheet is None:
        return _for_a_mail_merge(handout, out, notices)
    return _for_moodle(handout, Path(worksheet), out, notices)


def _for_moodle(handout: _Handout, worksheet: Path, out: Path, notices: list[str]) -> Bundled:
    sheet = Worksheet.read(worksheet, notices)
    rows = sheet.rows_of(handout.students, notices)
    reached = [student for student in handout.students if student.id in rows and student.id in handout.files]
    if not reached:
        raise GraderError(
            f"{worksheet}: no row is that of a student with files here. "
            "Give this class's worksheet, with names and addresses shown."
        )
    if left_out := [student_id for student_id in handout.files if student_id not in rows]:
        notices.append(
            f"Not in the bundle, since no row of the worksheet is surely theirs: {listed(left_out, 60)}."
        )
    filled = out.with_name(f"{out.stem}-worksheet.csv") if handout.totals else None
    if filled and filled.resolve() == worksheet.resolve():
        raise GraderError(f"{filled}: this input would be overwritten. Choose another --out.")
    was_ours = out.is_file() and _is_ours(out)
    names = [out.name, filled.name] if filled else [out.name]
    with writing_beside(out.parent, lambda _: was_ours, names) as output:
        participants = [(student, sheet.participant(rows[student.id])) for student in reached]
        _write_zip(output.path(out.name), handout, participants)
        if filled:
            totals = {
                rows[student_id]: total for student_id, total in handout.totals.items() if student_id in rows
            }
            output.write(filled.name, sheet.filled(totals, handout.out_of, notices))
    return Bundled(out, filled, [student.id for student in reached], notices)


def _is_ours(path: Path) -> bool:
    """Say whether a file is a zip or a mail-merge table that we wrote."""
    data = path.read_bytes()
    return data.endswith(_STAMP) or _MERGE_START.match(data) is not None


def _address(student: Student) -> str:
    if email := student.identity.get("email"):
        return email
    return student.id if "@" in student.id else ""


def _for_a_mail_merge(handout: _Handout, out: Path, notices: list[str]) -> Bundled:
    students = [student for student in handout.students if student.id in handout.files]
    if missing := [student.id for student in students if not _address(student)]:
        notices.append(
            f"The roster has no address for {listed(missing)}. Fill those in, or give a roster that has them."
        )
    file_headings = [f"{_SINGULAR[Path(name).parent.name]}_file" for name in handout.files[students[0].id]]
    rows = [_MERGE + file_headings]
    for student in students:
        paths = [str((handout.folder / name).resolve()) for name in handout.files[student.id]]
        rows.append([student.id, student.name, _address(student), *paths])
    with writing_beside(out.parent, _is_ours, [out.name]) as output:
        write_csv(output.path(out.name), rows)
    notices.append(
        "Canvas, Blackboard and Brightspace have no bulk upload that reaches every student, "
        "so send these by a mail merge."
    )
    return Bundled(out, None, [student.id for student in students], notices)


def _handout(path: Path, notices: list[str]) -> _Handout:
    """Gather the files to hand out, and refuse if any is missing or has been replaced."""
    has_a_record = (path / RECORD).is_file() or (path / CLASS_RECORD).is_file()
    is_subfolder = path.resolve().name in _SINGULAR and not has_a_record
    kinds = [path.resolve().name] if is_subfolder else []
    folder = path.resolve().parent if is_subfolder else path
    recover(folder, notices)
    if (folder / RECORD).is_file() and kinds != ["feedback"]:
        handout = _papers(folder, kinds or [kind for kind in ("papers", "forms") if (folder / kind).is_dir()])
    elif (folder / CLASS_RECORD).is_file():
        handout = _feedback(folder, notices)
    else:
        raise GraderError(
            f"{path}: give an issued folder, its papers or forms, or a results folder. "
            "Solutions are never bundled. If these are older results, grade again."
        )
    names = {name: student for student, own in handout.files.items() for name in own}
    missing = [name for name in names if not (folder / name).is_file()]
    if missing or not names:
        raise GraderError(
            f"{path}: it lacks {listed(missing, 5) if names else 'every file'}. Make them again, without "
            "--no-pdf."
        )
    if wrong := misplaced(folder, names):
        raise GraderError(
            f"{folder / wrong[0]}: it has been changed or replaced, and may not be for {names[wrong[0]]}. "
            "Delete it, and make it again."
        )
    return handout


def _papers(folder: Path, kinds: list[str]) -> _Handout:
    issued = load_issued(folder)
    if issued.has_versions:
        raise GraderError(
            f"{folder}: its papers are versions, and belong to no one student. Hand them out yourself."
        )
    if outdated := [kind for kind in kinds if kind in Made.read(folder).outdated]:
        raise GraderError(
            f"{folder}: its {' and '.join(outdated)} lack the last amendment. Generate again with --amend, "
            "and without --no-pdf or --no-forms."
        )
    files = {
        owner.id: [f"{kind}/{stem}.{'pdf' if kind == 'papers' else 'html'}" for kind in kinds]
        for owner, stem in zip(issued.owners, issued.stems, strict=True)
    }
    return _Handout(folder, issued.roster.students, files)


def _feedback(folder: Path, notices: list[str]) -> _Handout:
    record = ClassRecord.read(folder)
    if record.unmarked:
        notices.append(
            f"Parts that are still unmarked count as zero for {listed(record.unmarked)}. "
            "Mark them in the report, and grade again."
        )
    files = {result.student.id: [result.feedback] for result in record.results if result.feedback}
    totals = {result.student.id: result.total for result in record.results if result.total is not None}
    if unprinted := [student_id for student_id in totals if student_id not in files]:
        notices.append(
            f"There is no feedback file for {listed(unprinted, 60)}, as review.csv explains. "
            "Tell them their marks yourself."
        )
    return _Handout(folder, [result.student for result in record.results], files, totals, record.out_of)


def _write_zip(path: Path, handout: _Handout, participants: list[tuple[Student, str]]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.comment = _STAMP
        for student, participant in participants:
            # Moodle goes by the number alone, and skips a name that has an underscore.
            label = " ".join(re.findall(r"[^\W_]+", student.name)) or "Student"
            for name in handout.files[student.id]:
                own = f"{_SINGULAR[Path(name).parent.name]}-{Path(name).name}"
                archive.write(
                    handout.folder / name,
                    f"{label}_{participant}_assignsubmission_file/{own}",
                )
