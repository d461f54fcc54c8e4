"""Make only the solution PDFs of an issued exam, and their file for the printer.

Usage: solutions.py ISSUED_FOLDER OUT ENGINE
"""

import sys
from pathlib import Path

from grader.sheets.templates import Templates
from grader.workflows.issue.sheets import PrintRun
from grader.workflows.options import Printing
from grader.workflows.printing import Printer
from grader.workflows.store.freshness import Recipes
from grader.workflows.store.issued import load_issued
from grader.workflows.store.output import writing_to


def main(folder: str, out: str, engine: str) -> None:
    with writing_to(Path(out), []) as output:
        printer = Printer(output, Templates(), Printing(engine, keep_source=engine == "latex"), [])
        issued = load_issued(Path(folder))
        PrintRun(issued, printer, Recipes(issued, output.folder), lambda *_: None).print_folder("solutions")
        printer.remember()


if __name__ == "__main__":
    main(*sys.argv[1:])
