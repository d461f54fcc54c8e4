"""The offline page on which a person confirms readings and places pages. It is never given the key."""

import base64
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from grader.sheets.embedding import DATA, embedded, read_embedded
from grader.sheets.templates import Templates
from grader.tables.confirmations import HEADINGS, NOTHING, WHICH
from grader.tables.overrides import ExamStamp
from grader.tables.people import Student

# A box or a page, as the page's script takes it.
Item = dict[str, Any]


class Pictures(NamedTuple):
    """The pictures of one scanned page, by name. The first is of the whole page."""

    page: str
    title: str
    student: int | None
    is_lined_up: bool
    files: Mapping[str, bytes]


@dataclass(frozen=True)
class ConfirmingPage:
    exam: ExamStamp
    students: Sequence[Student]
    sections: Mapping[str, Sequence[Item]]
    has_roster: bool  # or else any id is taken
    is_contact_sheet: bool

    def write(self, path: Path, pictures: Iterable[Pictures], templates: Templates) -> None:
        """Write the page in pieces, so that the pictures of a class are never in memory together."""
        title = self.exam.title_with_sitting
        html = templates.render("confirm.html", title=title, is_contact_sheet=self.is_contact_sheet)
        head, _, tail = html.rpartition(DATA)
        scans = []
        with path.open("w", encoding="utf-8", errors="replace") as page:
            page.write(head)
            for each in pictures:
                files = {name: base64.b64encode(content).decode() for name, content in each.files.items()}
                page.write(embedded("pictures", files))
                scans.append(
                    {
                        "key": each.page,
                        "title": each.title,
                        "student": each.student,
                        "isLinedUp": each.is_lined_up,
                    }
                )
            page.write(embedded("desk", self._data() | {"scans": scans}) + tail)

    def _data(self) -> dict[str, Any]:
        return {
            "exam": {"title": self.exam.title_with_sitting, "code": self.exam.code, "stamp": str(self.exam)},
            "words": {"headings": HEADINGS, "nothing": NOTHING, "which": WHICH},
            "students": [[student.id, student.name] for student in self.students],
            "sections": self.sections,
            "hasRoster": self.has_roster,
            "isContactSheet": self.is_contact_sheet,
        }


def waiting_boxes(page: Path) -> Iterator[tuple[str, Item]]:
    """Yield each box in a confirming page, after the id of its student."""
    data = read_embedded(page, "desk")
    for box in (*data["sections"]["boxes"], *data["sections"]["empty"]):
        yield data["students"][box["student"]][0], box
