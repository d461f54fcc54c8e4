"""Tables of text from CSV, TSV, workbooks, folders and zips. A file is known by its bytes."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath

from grader import limits
from grader.errors import GraderError
from grader.files import decode, read_bytes
from grader.tables import workbooks
from grader.tables.workbooks import WorkbookNumber

Row = tuple[int, list[str]]
HEADER_ROWS = 40
# Marks the folders that we write, whose key must never be taken for a student's answers.
OUR_FILES = ("issued.json", ".graded.json")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    RuntimeError,
    NotImplementedError,
    EOFError,
    OSError,
    ValueError,
)


@dataclass
class Source:
    name: str
    rows: Iterator[Row]  # with their line numbers
    delimiter: str = ""
    alone: bool = True  # named by the user, and not one of many found inside something


@dataclass
class SourceReader:
    is_heading: Callable[[str], bool]
    notices: list[str]
    code_page: str | None = None
    skipped: list[tuple[str, str]] = field(default_factory=list)  # place and reason
    _unpacked: int = 0

    def read(self, path: Path) -> Iterator[Source]:
        if not path.is_dir():
            if not (path.name.startswith(("~$", ".~lock.")) and self._is_litter([path.name], str(path))):
                yield from self._from_bytes(read_bytes(path), str(path), alone=True, depth=0)
            return
        if any((path / name).exists() for name in OUR_FILES):
            raise GraderError(
                f"{path}: this folder holds the key or the results. Give the students' files instead."
            )
        ours = [found.parent for name in OUR_FILES for found in path.rglob(name)]
        self.skipped += [(str(folder), "This folder holds a key or results.") for folder in ours]
        for file in sorted(path.rglob("*")):
            if (
                file.is_file()
                and not self._is_litter(file.relative_to(path).parts, str(file))
                and not any(map(file.is_relative_to, ours))
            ):
                yield from self._member(str(file), partial(read_bytes, file), 0)

    def _member(self, name: str, content: Callable[[], bytes], depth: int) -> Iterator[Source]:
        """One student's damaged file must not stop the class."""
        try:
            yield from self._from_bytes(content(), name, alone=False, depth=depth)
        except GraderError as error:
            self.skipped.append((name, str(error).removeprefix(f"{name}: ")))

    def _from_bytes(self, data: bytes, name: str, alone: bool, depth: int) -> Iterator[Source]:
        if data.startswith(b"PK\x03\x04") or data.startswith(b"PK\x05\x06"):
            yield from self._from_zip(data, name, alone, depth)
        elif data.startswith(_OLD_EXCEL):
            yield from self._from_workbook(data, name, alone)
        elif data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff")):
            raise GraderError(f"{name}: this is a document or a picture. Give a CSV, TSV, XLSX or ODS table.")
        else:
            yield self._from_text(decode(data, name, self.notices, self.code_page), name, alone)

    def _from_zip(self, data: bytes, name: str, alone: bool, depth: int) -> Iterator[Source]:
        def unpack(member: zipfile.ZipInfo) -> bytes:
            try:
                return archive.read(member)
            except _ZIP_FAULTS:
                raise GraderError(
                    f"{name}: it is damaged or needs a password. Unpack it, or save it again."
                ) from None

        try:
            archive = zipfile.ZipFile(io.BytesIO(data))
        except _ZIP_FAULTS:
            raise GraderError(
                f"{name}: the file is damaged or cut short. Download or save it again."
            ) from None
        members = sorted(
            (member for member in archive.infolist() if not member.is_dir()),
            key=lambda member: member.filename,
        )
        # Python unpacks no more than a member declares.
        size = sum(member.file_size for member in members)
        is_workbook = any(member.filename in workbooks.TELLTALE_MEMBERS for member in members)
        self._unpacked = (self._unpacked if depth else 0) + (0 if is_workbook else size)
        if (
            max(size, self._unpacked) > limits.UNPACKED_BYTES
            or len(members) > limits.FILES_IN_ZIP
            or (depth > 1 and not is_workbook)
        ):
            raise GraderError(
                f"{name}: it unpacks past the limit of {limits.UNPACKED_BYTES // limits.MEGABYTE} MB, "
                f"{limits.FILES_IN_ZIP} files or two levels of zip. Check that it is the right file, "
                "or split it."
            )
        if is_workbook:
            data = workbooks.checked(data, {member.filename: unpack(member) for member in members}, name)
            yield from self._from_workbook(data, name, alone)
            return
        for member in members:
            place = f"{name}/{_member_name(member)}"
            if not self._is_litter(PurePosixPath(member.filename).parts, place):
                yield from self._member(place, partial(unpack, member), depth + 1)

    def _from_workbook(self, data: bytes, name: str, alone: bool) -> Iterator[Source]:
        sheets = workbooks.visible_sheets(data, name, self.notices)
        for title, rows in sheets.items():
            place = name if len(sheets) == 1 else f"{name}, sheet {title}"
            yield Source(place, enumerate(rows, 1), alone=alone and len(sheets) == 1)

    def _is_litter(self, parts: Sequence[str], place: str) -> bool:
        if parts and parts[-1].startswith(("~$", ".~lock.")):
            self.notices.append(
                f"{place}: this lock file was left out. If its table is still open, save it and run again."
            )
            return True
        return any(
            (part.startswith((".", "__MACOSX")) and part != "..") or part in ("Thumbs.db", "desktop.ini")
            for part in parts
        )

    def _from_text(self, text: str, name: str, alone: bool) -> Source:
        text = text.rstrip("\x1a\0")
        start = re.split(r"\r\n|\r|\n", text[:200_000])[:HEADER_ROWS]

        def headings(delimiter: str) -> tuple[int, int]:
            rows = (cells for _, cells in _csv_rows(iter(start), delimiter))
            return max(((sum(map(self.is_heading, cells)), len(cells)) for cells in rows), default=(0, 0))

        delimiter = max(",;\t|", key=headings)
        # Bytes, because a StringIO would hold four for each character.
        lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
        return Source(name, _csv_rows(lines, delimiter), delimiter, alone)


def _member_name(member: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 without saying so."""
    with suppress(UnicodeError):
        return member.filename if member.flag_bits & 0x800 else member.filename.encode("cp437").decode()
    return member.filename


def _csv_rows(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    """A stray quotation mark spoils only its own line, and never swallows the lines after it."""
    csv.field_size_limit(limits.FILE_BYTES)
    number, again = 1, list[str]()
    taken: list[str] = []

    def feed() -> Iterator[str]:
        while (
            len(taken) < 2 * limits.NODES + 50
            and (line := again.pop() if again else next(lines, None)) is not None
        ):
            taken.append(line)
            yield line

    while True:
        try:
            for cells in csv.reader(feed(), delimiter=delimiter, strict=True):
                # Spaces are kept, since they tell `1, 5` from `1,5`, unless one hides an opening quote.
                if f'{delimiter} "' in taken[0] and any(cell.startswith(' "') for cell in cells):
                    cells = next(csv.reader(taken, delimiter=delimiter, skipinitialspace=True))
                yield number, cells
                number += len(taken)
                taken.clear()
            return
        except csv.Error:
            line = taken[0].rstrip("\r\n")
            yield (
                number,
                line.split(delimiter)
                if line.count('"') % 2
                else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []),
            )
            number += 1
            again += reversed(taken[1:])
            taken.clear()


def unguarded(cell: str) -> str:
    """Without the spaces round it, or what a spreadsheet export puts in to keep it from being a formula."""
    if type(cell) is WorkbookNumber:
        return cell
    cell = cell.strip()
    if cell[:1] == "'" and cell[1:].lstrip()[:1] in tuple("-+=@'"):
        return cell[1:].strip()
    return cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' else cell


def find_header(
    source: Source, is_header: Callable[[list[str]], bool], notices: list[str]
) -> tuple[list[str], bool]:
    """The headings, leaving `source.rows` after them. Failing that, the likeliest row and False."""
    passed: list[Row] = []
    for number, cells in islice((row for row in source.rows if any(map(str.strip, row[1]))), HEADER_ROWS):
        cells = [" ".join(cell.replace("\u200b", "").split()) for cell in cells]
        if is_header(cells):
            if passed:
                notices.append(
                    f"{source.name}: the headings are on row {number}; what is above them was taken for "
                    "a title."
                )
            return cells, True
        passed.append((number, cells))
    return max((cells for _, cells in passed[:3]), key=len, default=[]), False
