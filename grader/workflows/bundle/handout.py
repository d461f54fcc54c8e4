"""What each student is to get from a folder, whichever way it will reach them."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from grader.errors import GraderError, listed
from grader.notices import Effect, Notice
from grader.tables.people import Student
from grader.workflows.bundle.outdated import warn_of_later_changes, without_newly_withdrawn
from grader.workflows.store.class_record import CLASS_RECORD, ClassRecord
from grader.workflows.store.freshness import Made, misplaced
from grader.workflows.store.issued import RECORD, Issued, load_issued
from grader.workflows.store.output import recover

_SINGULAR = {"papers": "paper", "forms": "form", "feedback": "feedback"}
_ENDINGS = {"papers": "pdf", "forms": "html"}


@dataclass(frozen=True)
class Bundled:
    """What `bundle` returns."""

    file: Path
    worksheet: Path | None  # with the grades filled in
    students: list[str]  # who get a file, or their marks
    notices: list[str]
    has_versions: bool = False  # if so, `students` has the versions that a page holds


@dataclass(frozen=True)
class Source:
    """An issued or a results folder, and the one of its subfolders that was asked for, if any."""

    folder: Path
    subfolder: str
    has_results: bool


@dataclass(frozen=True)
class Handout:
    """The students who are to get something, and the files of each. With marks alone, each has none."""

    folder: Path
    students: list[Student]
    files: dict[str, list[str]]  # by id, as paths from the folder
    record: ClassRecord | None = None  # if these are results

    @property
    def recipients(self) -> list[Student]:
        return [student for student in self.students if student.id in self.files]


def kind_of_file(name: str) -> str:
    """Say whether a handout's file is a `paper`, a `form` or `feedback`."""
    return _SINGULAR[Path(name).parent.name]


def open_source(path: Path, notices: list[str]) -> Source:
    has_a_record = (path / RECORD).is_file() or (path / CLASS_RECORD).is_file()
    is_subfolder = path.resolve().name in _SINGULAR and not has_a_record
    subfolder = path.resolve().name if is_subfolder else ""
    folder = path.resolve().parent if is_subfolder else path
    recover(folder, notices)
    if (folder / RECORD).is_file() and subfolder != "feedback":
        return Source(folder, subfolder, has_results=False)
    if (folder / CLASS_RECORD).is_file():
        return Source(folder, subfolder, has_results=True)
    raise GraderError(
        f"{path}: give an issued folder, its papers or forms, or a results folder. Solutions are never "
        "bundled. If these are older results, or were copied without their hidden files, grade again."
    )


def papers_in_use(folder: Path, notices: list[str]) -> Issued:
    """Return the issued exam without those who have left the course, and name them."""
    issued = load_issued(folder)
    in_use = issued.without_withdrawn()
    if withdrawn := {owner.id for owner in issued.owners} - {owner.id for owner in in_use.owners}:
        sentence = f"Left out, since they have withdrawn: {listed(sorted(withdrawn), 60)}."
        notices.append(Notice(sentence, "withdrawn", Effect.NONE))
    return in_use


def papers_handout(source: Source, notices: list[str]) -> Handout:
    folder = source.folder
    issued = papers_in_use(folder, notices)
    if issued.has_versions:
        raise GraderError(
            f"{folder}: its papers are versions, and belong to no one student. Hand them out yourself, "
            "or give a .html as --out for one page that has every version."
        )
    kinds = (
        [source.subfolder] if source.subfolder else [kind for kind in _ENDINGS if (folder / kind).is_dir()]
    )
    if outdated := [kind for kind in kinds if kind in Made.read(folder).outdated]:
        raise GraderError(
            f"{folder}: its {' and '.join(outdated)} lack the last amendment. Generate again with --amend, "
            "and without --no-pdf or --no-forms."
        )
    files = {
        owner.id: [f"{kind}/{stem}.{_ENDINGS[kind]}" for kind in kinds]
        for owner, stem in zip(issued.owners, issued.stems, strict=True)
    }
    _check_files(folder, files)
    return Handout(folder, issued.roster.students, files)


def feedback_handout(source: Source, marks_only: bool, notices: list[str]) -> Handout:
    record = without_newly_withdrawn(source.folder, ClassRecord.read(source.folder), notices)
    warn_of_later_changes(source.folder, notices)
    students = [result.student for result in record.results]
    if record.unmarked:
        sentence = (
            f"Parts that are still unmarked count as zero for {listed(record.unmarked)}. "
            "Mark them in the report, and grade again."
        )
        notices.append(Notice(sentence, "still-unmarked", Effect.MAY_MOVE_MARKS))
    if marks_only:
        if not record.totals:
            raise GraderError(
                f"{source.folder}: nobody has been graded here, so there are no marks to return."
            )
        return Handout(source.folder, students, {student_id: [] for student_id in record.totals}, record)
    files = {result.student.id: [result.feedback] for result in record.results if result.feedback}
    _check_files(source.folder, files)
    _warn_of_open_deadlines(record, notices)
    if unprinted := [student_id for student_id in record.totals if student_id not in files]:
        sentence = (
            f"There is no feedback file for {listed(unprinted, 60)}, as review.csv explains. "
            "Tell them their marks yourself."
        )
        notices.append(Notice(sentence, "no-feedback", Effect.NEEDS_ACTION))
    return Handout(source.folder, students, files, record)


def _warn_of_open_deadlines(record: ClassRecord, notices: list[str]) -> None:
    now = datetime.now(UTC)
    still_open = {student_id: due for student_id, due in record.deadlines.items() if due > now}
    if not still_open:
        return
    who = "The whole class" if len(still_open) == len(record.results) else listed(still_open)
    last = max(still_open.values())
    sentence = (
        f"{who} may still hand in work, until {last:%Y-%m-%d %H:%M %Z} at the latest, and feedback has the "
        "model answers. Hold it back until then; --marks-only returns the marks alone."
    )
    notices.append(Notice(sentence, "deadline-still-open", Effect.MAY_MOVE_MARKS))


def _check_files(folder: Path, files: dict[str, list[str]]) -> None:
    """Refuse to go on if any file is missing or has been replaced."""
    owners = {name: student_id for student_id, names in files.items() for name in names}
    missing = [name for name in owners if not (folder / name).is_file()]
    if missing or not owners:
        raise GraderError(
            f"{folder}: it lacks {listed(missing, 5) if owners else 'every file'}. "
            "Make them again, without --no-pdf."
        )
    if wrong := misplaced(folder, owners):
        raise GraderError(
            f"{folder / wrong[0]}: it has been changed or replaced, and may not be for {owners[wrong[0]]}. "
            "Delete it, and make it again."
        )
