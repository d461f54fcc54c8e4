"""The `scan` command."""

import hashlib
import os
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from grader.errors import GraderError, listed
from grader.marking.failures import Failure, contained
from grader.notices import Effect, Notice, most_important_first
from grader.scanning.records import ScannedPage
from grader.tables.writing import write_csv
from grader.workflows.grade.request import Paths, as_paths
from grader.workflows.options import Progress, silent
from grader.workflows.scan.accounting import Account, accounted, notices_of, with_missing
from grader.workflows.store.answer_sheets import AnswerSheets
from grader.workflows.store.issued import Issued, load_issued
from grader.workflows.store.locks import locked
from grader.workflows.store.scans import ScanFolder, ScannedFile, is_scan_folder, read_record
from grader.workflows.store.students_folders import refuse_students_folder

if TYPE_CHECKING:
    from grader.scanning.page import PageReader

_EXTRA = ("cv2", "huggingface_hub", "onnxruntime", "yaml", "zxingcpp")
_DAMAGED = "Its picture is damaged. Scan it again."
_FAILED = "fem-grader failed to read it. Scan it again, and please report this:"


@dataclass(frozen=True)
class Scanned:
    """What `scan` returns."""

    folder: Path
    pages: list[Account]  # the rows of pages.csv
    notices: list[str]


class _Task(NamedTuple):
    """A page that is still to be read."""

    path: Path
    number: int  # from 1
    archive: Path


def scan(
    issued: str | Path,
    scans: Paths,
    out: str | Path,
    *,
    model: str | Path | None = None,
    no_model: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Scanned:
    """Read scanned answer sheets into the folder `out`, which `grade` then takes like any submission.

    `scans` are PDF, PNG, JPEG or TIFF files, or folders of them. Called again, it adds to what `out` has.
    `model` is a folder with the recogniser, which is otherwise fetched. With `no_model`, nothing is read.
    """
    require_extra()
    from grader.scanning.model import trusted_recogniser
    from grader.scanning.page import PageReader

    out = Path(out)
    notices: list[str] = []
    record = load_issued(Path(issued), notices)
    _check_options(record, Path(issued), out, model, no_model)
    sheets = AnswerSheets.of(record)
    ScanFolder.open(out, record)
    files = _inspected(_files_in(as_paths(scans), notices))
    recogniser = None if no_model else trusted_recogniser(Path(model) if model else None, notices)
    out.mkdir(parents=True, exist_ok=True)
    with locked(out):
        folder = ScanFolder.open(out, record)
        folder.add([file for _, file in files])
        try:
            tasks = list(_tasks(folder, files, has_model=recogniser is not None))
            _read_all(tasks, PageReader(sheets.by_code, recogniser), folder, jobs, progress or silent)
        finally:
            accounts = _write_accounts(folder, record, sheets, notices)
    return Scanned(out, accounts, most_important_first([*notices, *notices_of(accounts)]))


def require_extra() -> None:
    from importlib.util import find_spec

    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise GraderError(
            f"reading scans needs the extra called scan, and {listed(missing)} cannot be found. "
            'In the folder of fem-grader, run pip install ".[scan]".'
        )


def _check_options(record: Issued, issued: Path, out: Path, model: str | Path | None, no_model: bool) -> None:
    if not record.exam.file.answer_sheet:
        raise GraderError(
            f"{issued}: this exam has no answer sheets. Add answer_sheet = true to the exam file, and "
            "generate with --amend."
        )
    if model and no_model:
        raise GraderError("--model and --no-model contradict each other. Give one of them.")
    refuse_students_folder(out, issued)
    if (
        out.exists()
        and not is_scan_folder(out)
        and any(not path.name.startswith(".") for path in out.iterdir())
    ):
        raise GraderError(f"{out}: it holds other files. Give --out a new folder, or one that scan wrote.")


def _files_in(paths: Sequence[Path], notices: list[str]) -> list[Path]:
    from grader.scanning.files import SUFFIXES

    found = []
    for path in paths:
        if not path.exists():
            raise GraderError(f"{path}: there is no such file or folder. Check its name.")
        if not path.is_dir():
            found.append(path)
            continue
        for file in _visible_files(path):
            if file.suffix.lower() in SUFFIXES:
                found.append(file)
            else:
                summary = "These files were not read, since they are not PDF, PNG, JPEG or TIFF files"
                notices.append(
                    Notice(f"{summary}: {file}.", "not-a-scan", Effect.MAY_MOVE_MARKS, summary, str(file))
                )
    if not found:
        raise GraderError(f"{listed(map(str, paths))}: no scan was found. Give PDF, PNG, JPEG or TIFF files.")
    return found


def _visible_files(folder: Path) -> Iterator[Path]:
    if is_scan_folder(folder):
        return
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__MACOSX")) or path.name.lower() in ("thumbs.db", "desktop.ini"):
            continue
        yield from _visible_files(path) if path.is_dir() else [path]


def _inspected(paths: Sequence[Path]) -> list[tuple[Path, ScannedFile]]:
    """Count the pages of every file, so that a bad one stops the run before anything is written."""
    from grader.scanning.files import count_pages

    files: dict[str, tuple[Path, ScannedFile]] = {}
    for path in paths:
        count = count_pages(path)
        with path.open("rb") as content:
            digest = hashlib.file_digest(content, "sha256")
        # A copy under another name is accounted for too, as a duplicate.
        digest.update(os.fsencode(path.name))
        key = digest.hexdigest()[:16]
        files.setdefault(key, (path, ScannedFile(key, str(path), count)))
    return list(files.values())


def _tasks(folder: ScanFolder, files: Sequence[tuple[Path, ScannedFile]], has_model: bool) -> Iterator[_Task]:
    """Yield the pages that have not been read, or were cut up when there was no model."""
    for path, file in files:
        for number in range(1, file.page_count + 1):
            archive = folder.archive(file, number)
            known = read_record(archive)
            if known is None or (has_model and known.readings and not known.has_had_model):
                yield _Task(path, number, archive)


def _read_all(
    tasks: Sequence[_Task], reader: "PageReader", folder: ScanFolder, jobs: int | None, progress: Progress
) -> None:
    """Read pages in threads, since the libraries work outside Python's lock. Each is kept when it is done."""
    from grader.scanning.files import Undecodable, read_page

    def read(task: _Task) -> tuple[ScannedPage, dict[str, bytes]]:
        try:
            return reader.read(read_page(task.path, task.number - 1))
        except Undecodable:
            return ScannedPage(fault=_DAMAGED, is_damaged=True), {}

    def read_and_keep(task: _Task) -> None:
        outcome = contained(partial(read, task))
        if isinstance(outcome, Failure):
            outcome = ScannedPage(fault=f"{_FAILED} {outcome.description}", is_damaged=True), {}
        folder.keep(task.archive, *outcome)

    with _threads(max(1, jobs or os.cpu_count() or 1)) as pool:
        running: deque[Future[None]] = deque(pool.submit(read_and_keep, task) for task in tasks)
        for done in range(1, len(tasks) + 1):
            running.popleft().result()
            progress("pages", done, len(tasks))


@contextmanager
def _threads(count: int) -> Iterator[ThreadPoolExecutor]:
    import cv2

    before = cv2.getNumThreads()
    cv2.setNumThreads(1)
    pool = ThreadPoolExecutor(count)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        cv2.setNumThreads(before)


def _write_accounts(
    folder: ScanFolder, record: Issued, sheets: AnswerSheets, notices: list[str]
) -> list[Account]:
    accounts = []
    one_bit: dict[str, None] = {}
    for page, account, _ in accounted(folder.pages(), sheets):
        accounts.append(account)
        if page.content.is_one_bit and page.content.readings:
            one_bit[page.file] = None
    if one_bit:
        sentence = (
            f"{listed(one_bit, 5)}: these are 1-bit or JBIG2 scans, in which a faint minus can vanish and "
            "digits can be swapped, so a person must confirm every box. It is better to scan them again in "
            "grey, without compact or high compression."
        )
        notices.append(Notice(sentence, "one-bit", Effect.MAY_MOVE_MARKS))
    accounts = with_missing(accounts, record, sheets)
    rows = (["" if cell is None else str(cell) for cell in account] for account in accounts)
    write_csv(folder.path / "pages.csv", [list(Account._fields), *rows])
    return accounts
