"""Turning many sheets into PDFs: in parallel, in bounded memory, and only those that changed."""

import hashlib
import json
import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from grader.errors import GraderError, listed, suggest
from grader.exam.output import Output, writing_beside
from grader.notation.blocks import Sheet
from grader.sheets import latex, pages, typst
from grader.sheets.templates import Templates

# Told what is being made, how many are done and how many there are.
Progress = Callable[[str, int, int], None]
_ENGINES = ("auto", "latex", "typst")
_MANIFEST = ".printed.json"
# Fixed, so that the files do not depend on the number of jobs.
_TEX_BATCH = 16
# Students in one file for the printer, which is built in memory.
VOLUME = 500
_UNUSUAL = re.compile("[^\0-\u024f\u2000-\u206f\u2212]")


def _compile_by_typst(source: str) -> tuple[bytes, list[int]]:
    """In the form that TeX's result has. A lone sheet needs no page counts."""
    return typst.compile_document(source), []


def choose_engine(engine: str) -> str:
    if engine not in _ENGINES:
        raise GraderError(f"--engine: '{engine}' is not known. {suggest(engine, _ENGINES)}")
    if engine == "typst" or not latex.is_working():
        if engine == "latex":
            raise GraderError(
                "--engine latex: no working pdflatex with TikZ, booktabs and Latin Modern was found. "
                "Install them, or use --engine typst."
            )
        return "typst"
    return "latex"


@dataclass(frozen=True)
class Printing:
    """How PDFs are made."""

    engine: str = "auto"
    keep_source: bool = False
    jobs: int | None = None


class Printer:
    """Sheets are built here while threads compile them: both engines run outside Python's lock."""

    def __init__(self, output: Output, templates: Templates, how: Printing, notices: list[str]) -> None:
        self.output, self.templates, self.notices = output, templates, notices
        self.engine, self.keep_source = choose_engine(how.engine), how.keep_source
        self.jobs = max(1, how.jobs or os.cpu_count() or 1)
        try:
            self.digests: dict[str, str] = dict(json.loads((output.folder / _MANIFEST).read_text()))
        except (OSError, ValueError, TypeError):
            self.digests = {}

    def _is_current(self, name: str, content: str) -> bool:
        digest = hashlib.sha256(content.encode(errors="replace")).hexdigest()[:24]
        was, self.digests[name] = self.digests.get(name), digest
        return was == digest and (self.output.folder / name).is_file()

    def print(
        self, sheets: Iterable[tuple[str, Sheet]], done: Callable[[int], None] = lambda _: None
    ) -> None:
        """Each sheet comes with the name of its file. `done` is told how many are finished."""
        running: deque[tuple[list[str], Future[tuple[bytes, list[int]]]]] = deque()
        batch: dict[str, str] = {}  # LaTeX bodies, by file name
        by_typst: list[str] = []
        finished = 0

        def collect(down_to: int) -> None:
            nonlocal finished
            while len(running) > down_to:
                names, future = running.popleft()
                try:
                    pdf, counts = future.result()
                except GraderError as error:
                    raise GraderError(f"{names[0]}: {error}") from None
                if len(names) > 1 and len(counts) != len(names):
                    raise GraderError(
                        r"templates/sheet.tex: \finishsheet must log the page count. "
                        r"Copy it from the standard template."
                    )
                contents = pages.split(pdf, counts) if len(names) > 1 else [pdf]
                for name, content in zip(names, contents, strict=True):
                    self.output.write(name, content)
                finished += len(names)
                done(finished)

        def send_batch(paper: str) -> None:
            source = latex.document(list(batch.values()), paper, self.templates)
            running.append((list(batch), pool.submit(latex.compile_document, source)))
            batch.clear()

        pool, paper = ThreadPoolExecutor(self.jobs), "a4"
        try:
            for name, sheet in sheets:
                body, paper = self._latex_body(sheet), sheet.paper
                source = (
                    latex.document([body], paper, self.templates)
                    if body
                    else typst.document(sheet, self.templates)
                )
                if not body:
                    if self.engine == "latex" and not sheet.is_large:
                        by_typst.append(name)
                    self._warn_of_missing_glyphs(name, source)
                if self.keep_source:
                    self.output.write(
                        str(Path(name).with_suffix(".tex" if body else ".typ").as_posix()), source
                    )
                if self._is_current(name, source):
                    done(finished := finished + 1)
                elif not body:
                    running.append(([name], pool.submit(_compile_by_typst, source)))
                else:
                    batch[name] = body
                if len(batch) == _TEX_BATCH:
                    send_batch(paper)
                collect(self.jobs + 1)
            if batch:
                send_batch(paper)
            collect(0)
        finally:
            pool.shutdown(cancel_futures=True)
        if by_typst:
            self.notices.append(
                f"TeX has no font for some characters in {listed(by_typst, 5)}, so Typst made those."
            )

    def _latex_body(self, sheet: Sheet) -> str | None:
        try:
            return latex.body(sheet) if self.engine == "latex" and not sheet.is_large else None
        except latex.BeyondTeX:
            return None

    def _warn_of_missing_glyphs(self, name: str, source: str) -> None:
        unusual = sorted(set(_UNUSUAL.findall(source)))[:200]
        if missing := "".join(character for character in unusual if not typst.has_glyph(character)):
            self.notices.append(
                f"{name}: no font has a glyph for {missing[:20]}, which prints as a box. Install one, "
                "such as Noto, and delete the PDF."
            )

    def bind(self, stem: str, sheets: Sequence[tuple[str, str]]) -> None:
        """One file for the printer from finished PDFs, each given with its footer."""
        for start in range(0, len(sheets), VOLUME):
            volume = sheets[start : start + VOLUME]
            name = f"{stem}-{start // VOLUME + 1}.pdf" if start else f"{stem}.pdf"
            is_current = self._is_current(name, "".join(self.digests[each] for each, _ in volume))
            if not is_current or any(each in self.output.written for each, _ in volume):
                self.output.write(
                    name, pages.join_for_duplex((self.output.latest(each), footer) for each, footer in volume)
                )

    def remember(self) -> None:
        self.output.write(_MANIFEST, json.dumps(self.digests))


def print_one(sheet: Sheet, path: Path, how: Printing, notices: list[str]) -> None:
    names = [path.name, *(path.with_suffix(suffix).name for suffix in (".tex", ".typ"))]
    with writing_beside(path.parent, _is_a_solution, names) as output:
        printer = Printer(output, Templates(), how, notices)
        printer.digests = {}
        printer.print([(path.name, sheet)])


def _is_a_solution(path: Path) -> bool:
    """One of ours, or its source."""
    data = path.read_bytes()
    if data.startswith(b"%PDF"):
        return "Worked solution" in pages.first_page_text(data)[:500].splitlines()
    return b"\\finishsheet" in data or data.startswith(b"#let colours")
