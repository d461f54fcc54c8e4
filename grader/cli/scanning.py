"""The command that reads scanned answer sheets."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import grader
from grader.cli.flags import Jobs
from grader.cli.interruption import INTERRUPTED
from grader.cli.messages import progress_bars, tell, tell_notices

Model = Annotated[
    Path | None, Option(help="A folder with the model that reads handwriting. It is fetched otherwise.")
]
NoModel = Annotated[bool, Option("--no-model", help="Read nothing, and leave every box to a person.")]


def scan(
    issued: Annotated[Path, Argument(help="The folder that generate wrote.")],
    scans: Annotated[list[Path], Argument(help="PDF, PNG, JPEG or TIFF files, or folders of them.")],
    out: Annotated[Path, Option(help="The folder to write. Later batches are added to it.")],
    model: Model = None,
    no_model: NoModel = False,
    jobs: Jobs = None,
) -> None:
    """Read scanned answer sheets, for grade to mark."""
    with progress_bars(least=20) as progress:
        try:
            scanned = grader.scan(
                issued, scans, out, model=model, no_model=no_model, jobs=jobs, progress=progress
            )
        except KeyboardInterrupt:
            tell("Stopped. Any pages that were read are kept: run the same command to go on.")
            raise Exit(INTERRUPTED) from None
    tell_notices(scanned.notices)
    counts = Counter(page.status for page in scanned.pages)
    tally = ", ".join(f"{counts[status]} {status}" for status in counts)
    tell(f"Pages in {out / 'pages.csv'}: {tally}. Next, run:")
    tell(f"  grader grade {issued} {out}")
