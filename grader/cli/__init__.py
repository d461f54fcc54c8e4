"""The `grader` command."""

import gc
import io
import os
import sys

from grader.cli.commands import app
from grader.cli.messages import tell
from grader.errors import GraderError


def main() -> None:
    """Run the command, and give any error that the user can mend as one line."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows console, or a pipe there, cannot show every name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Our matrices are too small to gain from threads, which would keep a large class on one core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A class is millions of small objects, which Python would search for cycles over and over.
    gc.set_threshold(200_000)
    try:
        app(prog_name="grader")
    except GraderError as error:
        tell(f"Error: {error}")
    except OSError as error:
        tell(
            f"Error: {error.filename or 'a file'}: {error.strerror}. Check the path, "
            "its permissions and the free space."
        )
    except MemoryError:
        tell("Error: there is not enough memory. Split the class or the files, or lower --jobs.")
    finally:
        gc.freeze()  # and once more as it exits
    sys.exit(1)
