"""The commands that mark a class."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import grader
from grader.cli.flags import Encoding, Engine, Jobs, KeepSource, NoPdf
from grader.cli.messages import progress_bars, tell_results

Overrides = Annotated[
    list[Path] | None,
    Option(
        help="Marks set by hand, or a marks sheet. They are kept for later runs. Repeat it for more files."
    ),
]
Marking = Annotated[Path | None, Option(help="The exam file, with other tolerances, marks or dropped parts.")]
DayFirst = Annotated[bool | None, Option("--day-first/--month-first", help="How to read 3/2/2026.")]
Gradebook = Annotated[
    str | None, Option(metavar="canvas|moodle|blackboard|brightspace", help="Also write an upload file.")
]
Column = Annotated[str | None, Option(help="The platform's grade item. The default is the exam's title.")]
Roster = Annotated[Path | None, Option(help="A newer download of the class list.")]
ScaleTo = Annotated[float | None, Option(help="The maximum of the platform's grade item.")]
AllowAbsent = Annotated[
    bool, Option("--allow-absent", help="Go on although students graded before would lose their work.")
]
_ATTEMPT = Option(metavar="latest|first|best", help="Which of several submissions counts.")


def grade(
    issued: Annotated[Path, Argument(help="The folder that generate wrote.")],
    submissions: Annotated[list[Path], Argument(help="Files, folders or zips of answers.")],
    out: Annotated[
        Path | None, Option(help="The folder to write. The default is results, in the first.")
    ] = None,
    overrides: Overrides = None,
    exam: Marking = None,
    attempt: Annotated[str, _ATTEMPT] = "latest",
    day_first: DayFirst = None,
    gradebook: Gradebook = None,
    column: Column = None,
    roster: Roster = None,
    no_pdf: NoPdf = False,
    engine: Engine = "auto",
    keep_source: KeepSource = False,
    jobs: Jobs = None,
    encoding: Encoding = None,
    scale_to: ScaleTo = None,
    allow_absent: AllowAbsent = False,
) -> None:
    """Mark a class's answers."""
    with progress_bars() as progress:
        graded = grader.grade(
            issued,
            submissions,
            out,
            exam=exam,
            overrides=overrides,
            roster=roster,
            attempt=attempt,
            day_first=day_first,
            gradebook=gradebook,
            column=column,
            pdf=not no_pdf,
            engine=engine,
            keep_source=keep_source,
            jobs=jobs,
            progress=progress,
            encoding=encoding,
            allow_absent=allow_absent,
            scale_to=scale_to,
        )
    tell_results(graded)


def regrade(
    results: Annotated[Path, Argument(help="The folder that grade wrote.")],
    submissions: Annotated[
        list[Path] | None, Argument(help="More files, folders or zips of answers.")
    ] = None,
    overrides: Overrides = None,
    exam: Marking = None,
    attempt: Annotated[str | None, _ATTEMPT] = None,
    day_first: DayFirst = None,
    gradebook: Gradebook = None,
    column: Column = None,
    roster: Roster = None,
    pdf: Annotated[bool | None, Option("--pdf/--no-pdf", help="Whether to make PDFs.")] = None,
    engine: Annotated[str | None, Option(metavar="auto|latex|typst", help="What makes the PDFs.")] = None,
    keep_source: Annotated[bool | None, Option(help="Keep the .tex or .typ file beside each PDF.")] = None,
    jobs: Jobs = None,
    encoding: Encoding = None,
    scale_to: ScaleTo = None,
    allow_absent: AllowAbsent = False,
    forget: Annotated[
        list[str] | None,
        Option(metavar="OPTION|FILE", help="Stop reusing an option, such as gradebook, or a file."),
    ] = None,
) -> None:
    """Mark again with the last run's files and options, and these."""
    with progress_bars() as progress:
        graded = grader.regrade(
            results,
            submissions,
            exam=exam,
            overrides=overrides,
            roster=roster,
            attempt=attempt,
            day_first=day_first,
            gradebook=gradebook,
            column=column,
            pdf=pdf,
            engine=engine,
            keep_source=keep_source,
            jobs=jobs,
            progress=progress,
            encoding=encoding,
            allow_absent=allow_absent,
            scale_to=scale_to,
            forget=forget,
        )
    tell_results(graded)
