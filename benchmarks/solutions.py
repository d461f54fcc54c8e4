"""Make only the solution PDFs of an issued exam, and their file for the printer.

Usage: solutions.py ISSUED_FOLDER OUT ENGINE
"""

import sys
from pathlib import Path

from grader.sheets.templates import Templates
from grader.workflows.issue.sheets import print_folder
from grader.workflows.options import Printing
from grader.workflows.printing import Printer
from grader.workflows.store.issued import load_issued
from grader.workflows.store.output import writing_to


def main(folder: str, out: str, engine: str) -> None:
    with writing_to(Path(out), []) as output:
        printer = Printer(output, Templates(), Printing(engine, keep_source=engine == "latex"), [])
        files = print_folder("solutions", load_issued(Path(folder)), printer, lambda *_: None)
        printer.bind("solutions", "All solutions", [[file] for file in files])
        printer.remember()


if __name__ == "__main__":
    main(*sys.argv[1:])
