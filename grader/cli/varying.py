"""The command that turns a textbook's problem into one with other values for each student."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import grader
from grader.cli.messages import tell, tell_notices
from grader.errors import counted


def vary(
    problem: Annotated[str, Argument(help="A problem file with the textbook's values.")],
    out: Annotated[Path, Option(help="The problem file to write.")],
    students: Annotated[int, Option(help="The size of the class.")] = 200,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the file if it exists.")] = False,
) -> None:
    """Write ranges, constraints and tolerances that pass `check`."""
    varied = grader.vary(problem, out, students=students, overwrite=overwrite)
    for choice in varied.choices:
        tell(choice)
    tell_notices(varied.notices)
    if not varied.findings:
        reminder = " Read the notes above before you issue it." if varied.notices else ""
        tell(f"Wrote {out}, which passes check for {counted(students, 'student')}.{reminder}")
        return
    tell(f"Wrote {out}, but it is not yet fit to issue. No sensible ranges mend this:")
    for finding in varied.findings:
        place = f"part {finding.part}: " if finding.part else ""
        tell(f"  {place}{finding.kind}: {finding.message}")
    raise Exit(1)
