"""Turning many sheets into PDFs: in parallel, in bounded memory, and only those that changed."""

import hashlib
import json
import math
import os
import re
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain, count, takewhile
from pathlib import Path
from typing import TypeVar

from grader.errors import GraderError, listed, suggest, within
from grader.marking.failures import Failure, contained
from grader.notation.blocks import Reprint, Sheet
from grader.notices import Effect, Notice
from grader.sheets import latex, pages, typst
from grader.sheets.templates import Templates
from grader.specs.picture import first_page_text
from grader.workflows.options import Printing
from grader.workflows.store.freshness import misplaced
from grader.workflows.store.output import Output, writing_beside
from grader.workflows.store.students_folders import refuse_students_folder

Compiled = TypeVar("Compiled")
_ENGINES = ("auto", "latex", "typst")
_MANIFEST = ".printed.json"
# TeX is slow to start, so it gets many sheets at once. The files must not depend on the number of jobs.
_TEX_SHEETS = 32
_TEX_CHARACTERS = 800_000
# After so many sheets have failed, a batch that fails is no longer halved to find the sheet at fault.
_MOST_RETRIED = 32
# Students in one file for the printer, which is built in memory.
VOLUME = 500
_UNUSUAL = re.compile("[^\0-\u024f\u2000-\u206f\u2212]")


def choose_engine(engine: str) -> str:
    """Return the engine that will print: `latex` or `typst`."""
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
class _Job:
    """One sheet, ready to be compiled."""

    name: str
    source: str
    latex_body: str | None
    paper: str
    contents: pages.Contents
    reprints: Sequence[Reprint]
    reprinted: Path | None
    is_beyond_tex: bool  # TeX was chosen, but has no font for some of its characters

    def content(self) -> bytes:
        """Return all that decides what the PDF will hold."""
        reprinted = self.reprinted.read_bytes() if self.reprinted else b""
        return self.source.encode(errors="replace") + reprinted


class Printer:
    """Prints sheets. They are built here while threads compile them, outside Python's lock."""

    def __init__(self, output: Output, templates: Templates, how: Printing, notices: list[str]) -> None:
        self.output = output
        self.templates = templates
        self.notices = notices
        self.engine = choose_engine(how.engine)
        self.keep_source = how.keep_source
        self.jobs = max(1, how.jobs or os.cpu_count() or 1)
        try:
            self.digests: dict[str, str] = dict(json.loads((output.folder / _MANIFEST).read_text()))
        except (OSError, ValueError, TypeError):
            self.digests = {}

    def _is_current(self, name: str, content: bytes) -> bool:
        """Say whether a file was last made from this content, and note that it will be from now on."""
        digest = hashlib.sha256(content).hexdigest()[:24]
        was = self.digests.get(name)
        self.digests[name] = digest
        return was == digest and (self.output.folder / name).is_file()

    def forget_misplaced(self, footers: Mapping[str, str]) -> None:
        """Forget any file that now holds another's sheet, so that it is made again."""
        for name in misplaced(self.output.folder, footers):
            self.digests.pop(name, None)

    def print(
        self, sheets: Iterable[tuple[str, Sheet]], done: Callable[[int], None] = lambda _: None
    ) -> None:
        """Print each sheet to the file whose name comes with it. `done` is told how many are finished."""
        jobs = (self._job(name, sheet) for name, sheet in sheets)
        with closing(self._run(jobs, self._compile, done)) as outcomes:
            for name, pdf in outcomes:
                self.output.write(name, pdf)

    def print_isolating_failures(
        self, sheets: Iterable[tuple[str, Sheet | Failure]], done: Callable[[int], None]
    ) -> dict[str, Failure]:
        """Print as `print` does, but go on past a sheet that fails. Return the failures by file name."""
        failures: dict[str, Failure] = {}

        def jobs() -> Iterator[_Job | None]:
            for name, sheet in sheets:
                job = sheet if isinstance(sheet, Failure) else contained(partial(self._job, name, sheet))
                if isinstance(job, Failure):
                    failures[name] = job
                yield None if isinstance(job, Failure) else job

        def compile_batch(batch: Sequence[_Job]) -> Mapping[str, bytes | Failure]:
            pdfs = contained(partial(self._compile, batch))
            if not isinstance(pdfs, Failure):
                return pdfs
            if len(batch) == 1 or len(failures) >= _MOST_RETRIED:
                return {job.name: pdfs for job in batch}
            middle = len(batch) // 2
            return {**compile_batch(batch[:middle]), **compile_batch(batch[middle:])}

        with closing(self._run(jobs(), compile_batch, done)) as outcomes:
            for name, pdf in outcomes:
                if isinstance(pdf, Failure):
                    failures[name] = pdf
                else:
                    self.output.write(name, pdf)
        # What an earlier run printed under these names may show other marks.
        self.output.remove(failures)
        for name in failures:
            self.digests.pop(name, None)
        return failures

    def _run(
        self,
        jobs: Iterable[_Job | None],
        compile_batch: Callable[[Sequence[_Job]], Mapping[str, Compiled]],
        done: Callable[[int], None],
    ) -> Generator[tuple[str, Compiled], None, None]:
        """Compile the jobs in threads, and yield each file's name and outcome. None is a sheet to skip."""
        running: deque[Future[Mapping[str, Compiled]]] = deque()
        finished = count(1)
        beyond_tex: list[str] = []

        def to_compile() -> Iterator[_Job]:
            for job in jobs:
                if job is not None:
                    self._note_source(job, beyond_tex)
                if job is None or self._is_current(job.name, job.content()):
                    done(next(finished))
                else:
                    yield job

        def collect(down_to: int) -> Iterator[tuple[str, Compiled]]:
            while len(running) > down_to:
                for outcome in running.popleft().result().items():
                    yield outcome
                    done(next(finished))

        pool = ThreadPoolExecutor(self.jobs)
        try:
            for batch in _batches(to_compile()):
                running.append(pool.submit(compile_batch, batch))
                yield from collect(self.jobs + 1)
            yield from collect(0)
        finally:
            pool.shutdown(cancel_futures=True)
        if beyond_tex:
            names = listed(beyond_tex, 5)
            sentence = f"TeX has no font for some characters in {names}, so Typst made those."
            self.notices.append(Notice(sentence, "beyond-tex", Effect.NONE))

    def _job(self, name: str, sheet: Sheet) -> _Job:
        """Write a sheet's source for the engine that can print it."""
        body = self._latex_body(sheet)
        if body:
            source = latex.document([body], sheet.paper, self.templates)
        else:
            source = typst.document(sheet, self.templates)
            self._warn_of_missing_glyphs(name, source)
        is_beyond_tex = not body and self.engine == "latex" and not sheet.is_large
        contents = pages.Contents.of(sheet)
        return _Job(name, source, body, sheet.paper, contents, sheet.reprints, sheet.reprinted, is_beyond_tex)

    def _note_source(self, job: _Job, beyond_tex: list[str]) -> None:
        """Keep the job's source if that was asked for, and note whether TeX had to give way to Typst."""
        if job.is_beyond_tex:
            beyond_tex.append(job.name)
        if self.keep_source:
            suffix = ".tex" if job.latex_body else ".typ"
            self.output.write(Path(job.name).with_suffix(suffix).as_posix(), job.source)

    def _compile(self, batch: Sequence[_Job]) -> dict[str, bytes]:
        first = batch[0]
        with within(first.name):
            pdfs = self._by_tex(batch) if first.latex_body else [typst.compile_document(first.source)]
        return {
            job.name: pages.with_reprints(pdf, job.reprinted, job.reprints) if job.reprinted else pdf
            for job, pdf in zip(batch, pdfs, strict=True)
        }

    def _by_tex(self, batch: Sequence[_Job]) -> list[bytes]:
        bodies = [job.latex_body or "" for job in batch]
        pdf, layouts = latex.compile_document(latex.document(bodies, batch[0].paper, self.templates))
        if len(layouts) != len(batch):
            raise GraderError(
                r"templates/sheet.tex: \finishsheet must log the page count. "
                r"Copy it from the standard template."
            )
        return pages.split(pdf, zip((job.contents for job in batch), layouts, strict=True))

    def _latex_body(self, sheet: Sheet) -> str | None:
        try:
            return latex.body(sheet) if self.engine == "latex" and not sheet.is_large else None
        except latex.BeyondTeX:
            return None

    def _warn_of_missing_glyphs(self, name: str, source: str) -> None:
        unusual = sorted(set(_UNUSUAL.findall(source)))[:200]
        if missing := "".join(character for character in unusual if not typst.has_glyph(character)):
            cure = "Install one, such as Noto, and delete the PDF"
            sentence = f"{name}: no font has a glyph for {missing[:20]}, which prints as a box. {cure}."
            summary = f"In these files no font has a glyph for some character, which prints as a box. {cure}"
            subject = f"{name} ({missing[:5]})"
            self.notices.append(Notice(sentence, "missing-glyph", Effect.NEEDS_ACTION, summary, subject))

    def bind(self, stem: str, title: str, sheets: Sequence[Iterable[tuple[str, str]]]) -> None:
        """Join finished PDFs into files for the printer. Each student has one or more, with their footers."""
        for start in range(0, len(sheets), VOLUME):
            volume = dict(chain.from_iterable(sheets[start : start + VOLUME]))
            name = f"{stem}-{start // VOLUME + 1}.pdf" if start else f"{stem}.pdf"
            is_current = self._is_current(name, "".join(self.digests[file] for file in volume).encode())
            if not is_current or any(file in self.output.written for file in volume):
                members = ((self.output.latest(file), footer) for file, footer in volume.items())
                self.output.write(name, pages.join_for_duplex(title, members))
        # Withdrawals may have left the last volume empty.
        first_unused = math.ceil(len(sheets) / VOLUME) + 1
        later_names = (f"{stem}-{number}.pdf" for number in count(first_unused))
        self.output.remove(takewhile(lambda name: name in self.output.ours, later_names))

    def remember(self) -> None:
        self.output.write(_MANIFEST, json.dumps(self.digests))


def _batches(jobs: Iterable[_Job]) -> Iterator[list[_Job]]:
    """Group the jobs for TeX into runs. Each job for Typst stands alone."""
    for_tex: list[_Job] = []
    for job in jobs:
        if not job.latex_body:
            yield [job]
            continue
        for_tex.append(job)
        if len(for_tex) == _TEX_SHEETS or sum(len(queued.source) for queued in for_tex) > _TEX_CHARACTERS:
            yield for_tex
            for_tex = []
    if for_tex:
        yield for_tex


def print_one(sheet: Sheet, path: Path, how: Printing, notices: list[str]) -> None:
    """Print a solution to one file, in a folder of the user's."""
    refuse_students_folder(path.parent)
    names = [path.name, *(path.with_suffix(suffix).name for suffix in (".tex", ".typ"))]
    with writing_beside(path.parent, _is_a_solution, names) as output:
        printer = Printer(output, Templates(), how, notices)
        printer.digests = {}
        printer.print([(path.name, sheet)])


def _is_a_solution(path: Path) -> bool:
    """Say whether a file is a solution that we printed, or its source."""
    data = path.read_bytes()
    if data.startswith(b"%PDF"):
        return "Worked solution" in first_page_text(data)[:500].splitlines()
    return b"\\finishsheet" in data or data.startswith(b"#let colours")
