"""The `grader` command."""

import io
import sys

from grader.cli.commands import app
from grader.cli.messages import tell
from grader.errors import GraderError


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows console, or a pipe there, cannot show every name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="grader")
    except GraderError as error:
        tell(f"Error: {error}")
    except OSError as error:
        tell(
            f"Error: {error.filename or 'a file'}: {error.strerror}. Check the path, its permissions and the free space."
        )
    except MemoryError:
        tell("Error: there is not enough memory. Split the class or the files, or lower --jobs.")
    sys.exit(1)
