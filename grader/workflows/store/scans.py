"""The folder that `scan` writes: a list of the files that were given, and an archive for each page."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import NamedTuple

from grader.errors import GraderError
from grader.scanning.records import Doubt, Reading, ScannedPage
from grader.sheets.answer_sheet.codes import PageCode
from grader.specs.reading import FORMAT
from grader.workflows.store.issued import Issued

LEDGER = "scan.json"
_RECORD = "page.json"
_NOT_READ = "It has not been read, since a run was interrupted or its record is damaged. Scan its file again."


class ScannedFile(NamedTuple):
    """A file that was given to `scan`. Its `key` is a digest of its name and its content."""

    key: str
    name: str
    page_count: int


class StoredPage(NamedTuple):
    """A page of a scanned file."""

    key: str
    file: str
    number: int  # in the file, from 1
    archive: Path
    content: ScannedPage

    @property
    def place(self) -> str:
        return f"{self.file}, page {self.number}"

    def pictures(self, *names: str) -> list[bytes]:
        """Return pictures of the page, by their names. One that is lost is empty."""
        try:
            with zipfile.ZipFile(self.archive) as archive:
                return [archive.read(name) for name in names]
        except (OSError, KeyError, zipfile.BadZipFile):
            return [b""] * len(names)


def is_scan_folder(path: Path) -> bool:
    return (path / LEDGER).is_file()


@dataclass
class ScanFolder:
    """Files are only ever added to it, and each is put in place whole."""

    path: Path
    exam: str  # the code of the first paper that was issued
    files: list[ScannedFile] = field(default_factory=list)  # in the order in which they were given

    @classmethod
    def open(cls, path: Path, issued: Issued) -> "ScanFolder":
        """Read the list of files, if there is one, and refuse that of another exam."""
        folder = cls(path, issued.owners[0].code)
        if not is_scan_folder(path):
            return folder
        try:
            ledger = json.loads((path / LEDGER).read_text("utf-8"))
            version, exam = ledger["format"], ledger["exam"]
            folder.files = [ScannedFile(*fields) for fields in ledger["files"]]
        except (ValueError, KeyError, TypeError):
            raise GraderError(f"{path / LEDGER}: it is damaged. Scan the files into a new folder.") from None
        if version != FORMAT:
            raise GraderError(f"{path}: it is in format {version}, and this release reads {FORMAT}. Upgrade.")
        if exam != folder.exam:
            raise GraderError(
                f"{path}: it holds the scans of another exam or sitting. Give each its own folder."
            )
        return folder

    def add(self, files: list[ScannedFile]) -> None:
        known = {file.key for file in self.files}
        self.files += [file for file in files if file.key not in known]
        ledger = {"format": FORMAT, "exam": self.exam, "files": self.files}
        self.put(self.path / LEDGER, json.dumps(ledger, indent=1).encode())

    def archive(self, file: ScannedFile, number: int) -> Path:
        return self.path / "pages" / f"{file.key}-{number}.zip"

    def keep(self, archive: Path, page: ScannedPage, pictures: Mapping[str, bytes]) -> None:
        readings = {
            label: [reading.text, reading.doubt.name, reading.has_ink]
            for label, reading in page.readings.items()
        }
        record = json.dumps(asdict(page) | {"readings": readings})
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as zipped:
            zipped.writestr(zipfile.ZipInfo(_RECORD), record, zipfile.ZIP_DEFLATED)
            for name, picture in pictures.items():
                zipped.writestr(zipfile.ZipInfo(name), picture)
        self.put(archive, content.getvalue())

    @staticmethod
    def put(path: Path, content: bytes) -> None:
        path.parent.mkdir(exist_ok=True)
        unfinished = path.with_name(f".{path.name}.part")
        unfinished.write_bytes(content)
        unfinished.replace(path)

    def pages(self) -> Iterator[StoredPage]:
        """Yield every page that was given, whether or not it has been read."""
        for file in self.files:
            for number in range(1, file.page_count + 1):
                archive = self.archive(file, number)
                content = read_record(archive) or ScannedPage(fault=_NOT_READ, is_damaged=True)
                yield StoredPage(archive.stem, file.name, number, archive, content)


def read_record(archive: Path) -> ScannedPage | None:
    try:
        with zipfile.ZipFile(archive) as zipped:
            record = json.loads(zipped.read(_RECORD))
        readings = {
            label: Reading(text, Doubt[doubt], has_ink)
            for label, (text, doubt, has_ink) in record["readings"].items()
        }
        code = PageCode(*record["code"]) if record["code"] else None
        return ScannedPage(**record | {"code": code, "readings": readings})
    except (OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile):
        return None
