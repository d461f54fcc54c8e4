"""The command that gets each student's own files to them."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import grader
from grader.cli.messages import tell, tell_notices
from grader.errors import counted


def bundle(
    folder: Annotated[Path, Argument(help="An issued folder, its papers or forms, or a results folder.")],
    out: Annotated[
        Path, Option(help="A .html page for the whole class, a .zip for Moodle, or a .csv for a mail merge.")
    ],
    worksheet: Annotated[Path | None, Option(help="The assignment's grading worksheet, from Moodle.")] = None,
    marks_only: Annotated[
        bool, Option("--marks-only", help="Return each total, without the feedback and its model answers.")
    ] = False,
) -> None:
    """Get each student's own papers or feedback to them."""
    made = grader.bundle(folder, out, worksheet=worksheet, marks_only=marks_only)
    tell_notices(made.notices)
    contents = "marks" if marks_only else "files"
    owners = counted(len(made.students), "version" if made.has_versions else "student")
    tell(f"{made.file} has the {contents} of {owners}.")
    if out.suffix.lower() in (".html", ".htm"):
        tell("Post it as a file to download, and tell the students to save it before they open it.")
    if worksheet and not marks_only:
        tell('In Moodle, choose "Upload multiple feedback files in a zip".')
    if made.worksheet:
        tell(f"Upload {made.worksheet} as the grading worksheet, and allow newer records to be updated.")
