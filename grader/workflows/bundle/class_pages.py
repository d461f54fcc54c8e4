"""One page for the whole class, which the instructor can post anywhere."""

from dataclasses import replace
from pathlib import Path

from grader.errors import GraderError, counted, listed
from grader.notices import Effect, Notice
from grader.sheets.feedback_page import Envelope, feedback_page
from grader.sheets.form import answer_form
from grader.sheets.papers_page import papers_page
from grader.sheets.templates import Templates
from grader.workflows.bundle.handout import Bundled, Handout, Source, papers_in_use
from grader.workflows.store.class_record import ClassRecord
from grader.workflows.store.issued import Issued
from grader.workflows.store.output import edited_since, writing_beside

_STAMP = b"<!-- fem-grader bundle -->\n"
# Many mail servers and some platforms refuse a larger file.
_MOST_MEGABYTES = 25


def page_of_papers(source: Source, out: Path, notices: list[str]) -> Bundled:
    """Write a page with every form. They are made afresh from the record, so as to leave out the names."""
    if source.subfolder == "papers":
        raise GraderError(
            f"{source.folder / 'papers'}: these PDFs have names on them, so a page holds only the forms, "
            f"which have the questions too. Give {source.folder} instead."
        )
    issued = papers_in_use(source.folder, notices)
    ids = [owner.id for owner in issued.owners]
    templates = Templates(issued.templates)
    papers = zip(issued.owners, issued.stems, issued.papers(range(len(ids))), strict=True)
    forms = (
        answer_form(issued.exam, replace(owner, name=""), stem, questions, templates)
        for owner, stem, questions in papers
    )
    html = papers_page(issued.exam.file.title, zip(ids, forms, strict=True), issued.has_versions, templates)
    _note_what_classmates_can_see(issued, ids, notices)
    _note_own_changes(source.folder, issued, notices)
    _write(out, html, notices)
    return Bundled(out, None, ids, notices, issued.has_versions)


def _note_what_classmates_can_see(issued: Issued, ids: list[str], notices: list[str]) -> None:
    if issued.has_versions:
        sentence = "The page asks for a version, and opens any of them. Tell each student which is theirs."
        notices.append(Notice(sentence, "page-of-versions", Effect.NEEDS_ACTION))
        return
    file = issued.exam.file
    with_arrangements = {*file.durations, *file.large_print, *(file.late.extensions if file.late else ())}
    if shown := [student_id for student_id in ids if student_id in with_arrangements]:
        sentence = (
            f"Anybody who types their id can see the extra time, extension or large print of "
            f"{listed(shown)}. If that must stay private, hand out the forms by Moodle or a mail merge."
        )
        notices.append(Notice(sentence, "arrangements-shown", Effect.NEEDS_ACTION))


def _note_own_changes(folder: Path, issued: Issued, notices: list[str]) -> None:
    names = [f"forms/{stem}.html" for stem in issued.stems]
    if edited := edited_since(folder, [name for name in names if (folder / name).is_file()]):
        sentence = (
            f"The page lacks the changes that were made by hand to {listed(edited, 5)}. "
            "Make them in the exam file or a template, and generate again with --amend."
        )
        notices.append(Notice(sentence, "forms-edited", Effect.NEEDS_ACTION))
    if "feedback_key" not in Templates(issued.templates).source("form.js"):
        sentence = (
            "Your own templates/form.js saves no feedback_key, so the feedback cannot go back in one page. "
            "Copy the standard script again, or delete yours, and generate again."
        )
        notices.append(Notice(sentence, "form-saves-no-key", Effect.NEEDS_ACTION))


def page_of_feedback(handout: Handout, record: ClassRecord, out: Path, notices: list[str]) -> Bundled:
    """Write a page with the results of each student who has a key."""
    recipients = handout.recipients
    students = [student for student in recipients if student.id in record.keys.derived]
    if not students:
        raise GraderError(
            f"{handout.folder}: no student has a key of their own, which only the answer form saves, so "
            "nobody could open the page. Give a .csv as --out for a mail merge, or a .zip with Moodle's "
            "--worksheet."
        )
    _name_those_without_keys([student.id for student in recipients], record, notices)
    totals = record.totals
    envelopes = [
        Envelope(
            student=f"{student.name} ({student.id})" if student.name else student.id,
            marks=f"{totals[student.id]:g} of {counted(record.out_of, 'mark')}",
            pdf=next((handout.folder / name for name in handout.files[student.id]), None),
            keys=record.keys.derived[student.id],
        )
        for student in students
    ]
    _write(out, feedback_page(record.title, envelopes, Templates(record.templates)), notices)
    return Bundled(out, None, [student.id for student in students], notices)


def _name_those_without_keys(ids: list[str], record: ClassRecord, notices: list[str]) -> None:
    for holders in record.keys.shared:
        sentence = (
            f"The files of {listed(holders, len(holders))} have the same key, as when a file is copied or a "
            "computer is shared, so that key opens nothing."
        )
        summary = "These students' files have the same key, which therefore opens nothing"
        notices.append(Notice(sentence, "shared-key", Effect.NEEDS_ACTION, summary, " with ".join(holders)))
    if left_out := [student_id for student_id in ids if student_id not in record.keys.derived]:
        sentence = (
            "Not in the page, since no file with a key is surely theirs alone: "
            f"{listed(left_out, len(left_out))}. Send them their results yourself, or give a .csv as --out "
            "for a mail merge, and keep just their rows."
        )
        notices.append(Notice(sentence, "no-key", Effect.NEEDS_ACTION))


def _write(out: Path, html: str, notices: list[str]) -> None:
    content = html.encode(errors="replace") + b"\n" + _STAMP
    with writing_beside(out.parent, lambda path: path.read_bytes().endswith(_STAMP), [out.name]) as output:
        output.write(out.name, content)
    megabytes = len(content) / 1e6
    if megabytes > _MOST_MEGABYTES:
        sentence = f"{out} has {megabytes:.0f} MB. Check that your platform takes a file of that size."
        notices.append(Notice(sentence, "large-page", Effect.NEEDS_ACTION))
