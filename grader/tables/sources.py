"""Finding the tables in files, workbooks, folders and zips. A file's type is told from its bytes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from grader import limits
from grader.errors import GraderError
from grader.files import decode, read_bytes
from grader.notices import Effect, Notice
from grader.tables import archives, litter, percentages, workbooks
from grader.tables.archives import Archive
from grader.tables.delimited import HEADER_ROWS, Row, guess_delimiter, read_rows
from grader.tables.workbooks import WorkbookNumber

# These mark the folders that we write, whose key must never be taken for a student's answers.
_OUR_FILES = ("issued.json", ".graded.json")
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
_PDF_AND_PICTURE_SIGNATURES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff")
# A platform's download may hold a student's own zip, but nothing deeper is opened.
_LEVELS_OF_ZIP = 2
_END_OF_FILE_PADDING = "\x1a\0"
_ZERO_WIDTH_SPACE = "\u200b"
_GUARDED_STARTS = frozenset("-+=@'")
# When no row has the headings that are needed, the widest of this many is the one that the error describes.
_LIKELY_HEADER_ROWS = 3


class Header(NamedTuple):
    """A table's headings. If `is_found` is false, they are only the row that looks most like headings."""

    headings: list[str]
    is_found: bool
    passed_over: Sequence[list[str]] = ()  # the rows above the headings, or all that were tried


class Skipped(NamedTuple):
    """A file, folder or sheet that was not used."""

    place: str
    reason: str


@dataclass
class Source:
    """One table, whose rows can be read once."""

    name: str
    rows: Iterator[Row]
    delimiter: str = ""  # empty for a sheet of a workbook
    alone: bool = True  # named by the user, and not one of many found inside something
    hides_percentages: bool = False  # in an old kind of workbook, whose formats cannot be read
    workbook: str = ""  # the name of the file, if this is one of its several sheets
    title: str = ""  # of its sheet, in any workbook

    @property
    def file(self) -> str:
        return self.workbook or self.name

    def filled_rows(self) -> Iterator[Row]:
        return ((number, cells) for number, cells in self.rows if not is_empty(cells))

    def find_header(self, is_header: Callable[[list[str]], bool], notices: list[str]) -> Header:
        """Read rows until one passes for the headings, so that `rows` goes on after it."""
        passed: list[list[str]] = []
        for number, cells in islice(self.filled_rows(), HEADER_ROWS):
            headings = [" ".join(cell.replace(_ZERO_WIDTH_SPACE, "").split()) for cell in cells]
            if is_header(headings):
                if passed:
                    sentence = (
                        f"{self.name}: the headings are on row {number}; "
                        "what is above them was taken for a title."
                    )
                    summary = "In these tables, the rows above the headings were taken for a title"
                    notices.append(Notice(sentence, "title-rows", Effect.NONE, summary, self.name))
                return Header(headings, is_found=True, passed_over=passed)
            passed.append(headings)
        likeliest = max(passed[:_LIKELY_HEADER_ROWS], key=len, default=[])
        return Header(likeliest, is_found=False, passed_over=passed)


@dataclass
class SourceReader:
    """Opens what the user names, and keeps a list of all that could not be used inside it."""

    is_heading: Callable[[str], bool]  # helps to tell a text's delimiter
    notices: list[str]
    code_page: str | None = None
    shows_percentages: bool = False  # a workbook's cell that shows 80% is then `80%`, and not `0.8`
    skipped: list[Skipped] = field(default_factory=list)
    _platform_records: list[str] = field(default_factory=list)  # until they are told in one notice
    _unpacked: int = 0  # bytes from the outermost zip and from those inside it

    def read(self, path: Path) -> Iterator[Source]:
        if path.is_dir():
            yield from self._from_folder(path)
        elif path.name.startswith(litter.LOCK_FILE_STARTS):
            self.notices.append(litter.lock_file(str(path)))
        elif litter.is_placeholder(path.name):
            raise GraderError(f"{path}: {litter.NOT_DOWNLOADED}")
        else:
            yield from self._from_bytes(read_bytes(path), str(path), alone=True, depth=0)
        if self._platform_records:
            self.notices.append(litter.platform_records(str(path), self._platform_records))
            self._platform_records = []

    def reject(self, source: Source, reason: str) -> None:
        """Give up on a table. That is an error if the user named it, but not if it is one of many."""
        if source.alone:
            raise GraderError(f"{source.name}: {reason}")
        self.skipped.append(Skipped(source.name, reason))

    def _from_folder(self, folder: Path) -> Iterator[Source]:
        if _holds_our_files(folder):
            raise GraderError(
                f"{folder}: this folder holds the key or the results. Give the students' files instead."
            )
        try:
            entries = sorted(folder.iterdir())
        except OSError as error:
            raise GraderError(f"{folder}: {_cannot_be_opened(error)}") from None
        for file in self._files_among(entries):
            yield from self._from_one_of_many(partial(read_bytes, file), str(file), depth=0)

    def _files_among(self, entries: Sequence[Path]) -> Iterator[Path]:
        """Yield the files among a folder's entries and in its subfolders, and account for all else."""
        for entry in entries:
            if self._is_left_out([entry.name], str(entry)):
                continue
            try:
                if reason := _why_unusable(entry):
                    self.skipped.append(Skipped(str(entry), reason))
                elif entry.is_dir():
                    yield from self._files_among(sorted(entry.iterdir()))
                else:
                    yield entry
            except OSError as error:
                self.skipped.append(Skipped(str(entry), _cannot_be_opened(error)))

    def _from_one_of_many(self, content: Callable[[], bytes], name: str, depth: int) -> Iterator[Source]:
        """Read a file of a folder or a zip, where one student's damaged file must not stop the class."""
        try:
            data = content()
            if litter.is_platform_record(name, data):
                self._platform_records.append(name)
            else:
                yield from self._from_bytes(data, name, alone=False, depth=depth)
        except GraderError as error:
            reason = str(error).removeprefix(f"{name}: ")
            self.skipped.append(Skipped(name, reason))

    def _from_bytes(self, data: bytes, name: str, alone: bool, depth: int) -> Iterator[Source]:
        """Read a file of any type, which lies inside `depth` zips."""
        if data.startswith(archives.SIGNATURES):
            yield from self._from_zip(data, name, alone, depth)
        elif data.startswith(_OLD_EXCEL_SIGNATURE):
            yield from self._from_workbook(data, name, alone, hides_percentages=True)
        elif data.startswith(_PDF_AND_PICTURE_SIGNATURES):
            raise GraderError(
                f"{name}: this is a document or a picture. Give a CSV, TSV, XLSX or ODS table. "
                "Scanned answer sheets go to `grader scan` first."
            )
        else:
            yield self._from_text(data, name, alone)

    def _from_text(self, data: bytes, name: str, alone: bool) -> Source:
        text = decode(data, name, self.notices, self.code_page).rstrip(_END_OF_FILE_PADDING)
        delimiter = guess_delimiter(text, self.is_heading)
        return Source(name, read_rows(text, delimiter), delimiter, alone)

    def _from_zip(self, data: bytes, name: str, alone: bool, depth: int) -> Iterator[Source]:
        archive = Archive(data, name)
        is_workbook = any(member.filename in workbooks.TELLTALE_MEMBERS for member in archive.members)
        self._keep_within_limits(archive, depth, is_workbook)
        if is_workbook:
            members = archive.unpack_all()
            data = workbooks.checked(data, members, name, self.shows_percentages)
            hides_percentages = members.keys().isdisjoint(percentages.MEMBERS_WITH_FORMATS)
            yield from self._from_workbook(data, name, alone, hides_percentages)
            return
        for member in archive.members:
            place = archive.place_of(member)
            if not self._is_left_out(PurePosixPath(member.filename).parts, place):
                yield from self._from_one_of_many(partial(archive.unpack, member), place, depth + 1)

    def _keep_within_limits(self, archive: Archive, depth: int, is_workbook: bool) -> None:
        """Refuse a zip that is too large. Zips within zips share one limit, but a workbook has its own."""
        if depth == 0:
            self._unpacked = 0
        if not is_workbook:
            self._unpacked += archive.unpacked_size
        is_too_large = max(archive.unpacked_size, self._unpacked) > limits.UNPACKED_BYTES
        is_too_deep = depth >= _LEVELS_OF_ZIP and not is_workbook
        if is_too_large or is_too_deep or len(archive.members) > limits.FILES_IN_ZIP:
            megabytes = limits.UNPACKED_BYTES // limits.MEGABYTE
            raise GraderError(
                f"{archive.name}: it unpacks past the limit of {megabytes} MB, "
                f"{limits.FILES_IN_ZIP} files or two levels of zip. "
                "Check that it is the right file, or split it."
            )

    def _from_workbook(
        self, data: bytes, name: str, alone: bool, hides_percentages: bool
    ) -> Iterator[Source]:
        sheets = workbooks.visible_sheets(data, name, self.notices)
        for title, rows in sheets.items():
            source = Source(
                name, enumerate(rows, 1), alone=alone, hides_percentages=hides_percentages, title=title
            )
            if len(sheets) > 1:
                source = replace(source, name=f"{name}, sheet {title}", alone=False, workbook=name)
            yield source

    def _is_left_out(self, path_parts: Sequence[str], place: str) -> bool:
        """Say whether a file is hidden or a program's own, and name it unless it cannot be anyone's work."""
        name = path_parts[-1] if path_parts else ""
        if any(map(litter.is_system_file, path_parts)):
            return True
        if name.startswith(litter.LOCK_FILE_STARTS):
            self.notices.append(litter.lock_file(place))
        elif litter.is_placeholder(name):
            self.skipped.append(Skipped(place, litter.NOT_DOWNLOADED))
        elif any(map(litter.is_hidden, path_parts)):
            self.notices.append(litter.hidden_file(place))
        else:
            return False
        return True


def _holds_our_files(folder: Path) -> bool:
    return any((folder / name).exists() for name in _OUR_FILES)


def _why_unusable(entry: Path) -> str:
    """Return the reason for which an entry of a folder is not opened, if there is one."""
    if entry.is_symlink() and not entry.exists():
        return "This link leads to nothing. Put the file itself in its place."
    if not entry.is_dir():
        return ""
    if _holds_our_files(entry):
        return "This folder holds a key or results."
    # It could lead anywhere, or round in a circle.
    return "This link to a folder was not followed. To use it, give it by name." if entry.is_symlink() else ""


def _cannot_be_opened(error: OSError) -> str:
    return f"It cannot be opened: {error.strerror or error}. Check its permissions."


def is_empty(cells: Sequence[str]) -> bool:
    return not any(map(str.strip, cells))


def unguarded(cell: str) -> str:
    """Remove the spaces round a cell, and what an export put in to keep it from being run as a formula."""
    if type(cell) is WorkbookNumber:
        return cell
    cell = cell.strip()
    if cell[:1] == "'" and cell[1:].lstrip()[:1] in _GUARDED_STARTS:
        return cell[1:].strip()
    is_quoted_formula = cell[:2] == '="' and cell[-1] == '"'
    return cell[2:-1] if is_quoted_formula else cell
