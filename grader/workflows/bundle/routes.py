"""Choosing how a folder's files will reach the students."""

from dataclasses import replace
from pathlib import Path

from grader.errors import GraderError
from grader.notices import most_important_first
from grader.workflows.bundle.class_pages import page_of_feedback, page_of_papers
from grader.workflows.bundle.handout import Bundled, feedback_handout, open_source, papers_handout
from grader.workflows.bundle.mail_merge import for_a_mail_merge
from grader.workflows.bundle.moodle import for_moodle, grades_for_moodle
from grader.workflows.store.students_folders import refuse_students_folder

_PAGE_ENDINGS = (".html", ".htm")


def bundle(
    folder: str | Path, out: str | Path, *, worksheet: str | Path | None = None, marks_only: bool = False
) -> Bundled:
    """Bundle an issued folder's papers and forms, just its `papers` or `forms`, or the feedback of results.

    With Moodle's grading `worksheet`, `out` is a zip for its bulk upload, and for results the worksheet is
    filled in beside it. Without one, `out` is an HTML page from which each student gets their own form
    or feedback, or a CSV table of addresses and files for a mail merge.

    `marks_only` returns each total without the feedback, which has the model answers. With a `worksheet`,
    `out` is then the CSV to upload.
    """
    notices: list[str] = []
    made = _bundle(Path(folder), Path(out), Path(worksheet) if worksheet else None, marks_only, notices)
    return replace(made, notices=list(most_important_first(notices)))


def _bundle(folder: Path, out: Path, worksheet: Path | None, marks_only: bool, notices: list[str]) -> Bundled:
    _check_ending(out, worksheet is not None, marks_only)
    source = open_source(folder, notices)
    if marks_only and not source.has_results:
        raise GraderError(f"{folder}: --marks-only takes a results folder, and this has no marks.")
    is_page = out.suffix.lower() in _PAGE_ENDINGS
    if source.has_results:
        refuse_students_folder(out.parent)
        handout = feedback_handout(source, marks_only, notices)
    elif is_page:
        return page_of_papers(source, out, notices)
    else:
        handout = papers_handout(source, notices)
    if is_page and handout.record:
        return page_of_feedback(handout, handout.record, out, notices)
    if worksheet is None:
        return for_a_mail_merge(handout, out, notices)
    if marks_only:
        return grades_for_moodle(handout, worksheet, out, notices)
    return for_moodle(handout, worksheet, out, notices)


def _check_ending(out: Path, has_worksheet: bool, marks_only: bool) -> None:
    ending = out.suffix.lower()
    if has_worksheet and marks_only:
        if ending != ".csv":
            raise GraderError("--out: with --marks-only, Moodle needs just the worksheet, so give a .csv.")
    elif ending not in ((".zip",) if has_worksheet else (".csv", *_PAGE_ENDINGS)):
        raise GraderError(
            "--out: give a .zip with Moodle's --worksheet. Without a worksheet, give a .html for one page "
            "that serves the whole class, or a .csv for a mail merge."
        )
