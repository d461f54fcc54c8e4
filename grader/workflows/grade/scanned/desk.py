"""What the two pages for a person hold: that for confirming, and the contact sheet of what was accepted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from grader.errors import counted, joined
from grader.marking.results import MarkedClass
from grader.notices import Effect, Notice
from grader.scanning.records import WHOLE_PAGE, Doubt, box_picture, patch_picture
from grader.sheets.answer_sheet.blanks import Kind
from grader.sheets.answer_sheet.layout import IDENTITY
from grader.sheets.confirming import ConfirmingPage, Item, Pictures
from grader.sheets.templates import Templates
from grader.tables.confirmations import WHICH, WHOSE
from grader.tables.people import Student
from grader.workflows.grade.folder import ResultsFolder
from grader.workflows.grade.scanned.answers import ScannedBox
from grader.workflows.grade.scanned.intake import Scans
from grader.workflows.grade.scanned.placing import Claim, missing_key
from grader.workflows.grade.scanned.rule import Judged

CONFIRM = "confirm.html"
ACCEPTED = "accepted.html"


@dataclass(frozen=True)
class Desk:
    """Sorts the boxes and pages of a class for a person. Nothing that it writes comes from the key."""

    scans: Scans
    judged: Sequence[Judged]
    marked: MarkedClass
    students: Sequence[Student]

    def write(self, folder: ResultsFolder, notices: list[str]) -> None:
        if not self.scans.claims:
            folder.output.remove([CONFIRM, ACCEPTED])
            return
        waiting = self._waiting()
        templates = Templates(folder.issued.templates)
        for name, sections in ((CONFIRM, waiting), (ACCEPTED, self._settled())):
            page = ConfirmingPage(
                folder.stamp, self.students, sections, self.scans.has_roster, name == ACCEPTED
            )
            page.write(folder.output.path(name), self._pictures(sections), templates)
        if any(waiting.values()):
            nouns = {"pages": "page", "boxes": "written box", "empty": "empty box"}
            counts = (counted(len(items), nouns[name]) for name, items in waiting.items() if items)
            sentence = (
                f"The marks are not final until a person has looked at {joined(counts)}. Open "
                f"{folder.output.folder / CONFIRM}, save, and give that file to regrade with --overrides."
            )
            notices.append(Notice(sentence, "unconfirmed", Effect.MOVES_MARKS))

    def _waiting(self) -> dict[str, list[Item]]:
        doubted = [claim for claim in self.scans.claims if claim.doubt]
        # Rivals for one place stand together, and other pages stay in the order of the scan.
        doubted.sort(
            key=lambda claim: (-1, 0) if claim.student is None else (claim.student, claim.number or 0)
        )
        sections = {
            "pages": [*map(self._page, doubted), *self._missing(is_settled=False)],
            "boxes": [],
            "empty": [],
        }
        for judged in self.judged:
            for box in judged.waiting if judged.needs_a_person(self.marked) else ():
                is_plain = box.reading.doubt in (Doubt.NONE, Doubt.ONE_BIT) and not box.ruling.texts
                is_plainly_empty = box.is_empty and is_plain and not judged.scanned.caution
                sections["empty" if is_plainly_empty else "boxes"].append(self._box(judged, box))
        return sections

    def _settled(self) -> dict[str, list[Item]]:
        pages = [self._page(claim) for claim in self.scans.claims if not claim.doubt]
        sections = {"accepted": [], "confirmed": [], "pages": [*pages, *self._missing(is_settled=True)]}
        for judged in self.judged:
            waiting = {box.box.label for box in judged.waiting}
            for box in judged.scanned.boxes:
                if box.is_confirmed:
                    sections["confirmed"].append(self._box(judged, box))
                elif box.box.label not in waiting and box.box.kind is not Kind.WRITTEN:
                    sections["accepted"].append(self._box(judged, box))
        return sections

    def _box(self, judged: Judged, box: ScannedBox) -> Item:
        note = "" if box.is_confirmed else str(box.reading.doubt)
        if box.box.kind is Kind.FORMULA and box.reading.doubt is Doubt.UNREAD:
            note = "" if box.is_confirmed else "type the formula, or ? to mark it by hand"
        if len(box.ruling.texts) > 1:
            note = f"people disagree: {' or '.join(box.ruling.texts)}"
        patch = box.patch
        return {
            "page": box.page.key,
            "label": box.box.label,
            "part": box.box.part,
            "student": judged.student,
            "text": "" if box.ruling.texts[1:] else box.ruling.text or box.reading.text,
            "hasInk": not box.is_empty or len(box.ruling.texts) > 1,
            "note": note,
            "round": box.ruling.round,
            "place": list(box.box.place),
            "picture": box_picture(box.box.label),
            "caution": judged.scanned.caution,
            "surroundings": patch_picture(patch) if judged.scanned.caution else "",
        }

    def _page(self, claim: Claim) -> Item:
        key = claim.page.key
        ruling = self.scans.confirmations.ruling
        sheet = claim.sheet
        owner = sheet.id if sheet and sheet.is_personal else ""
        content = claim.page.content
        # The box for the id is enough, unless there is more on the page to judge by.
        needs_only_id = IDENTITY in content.readings and claim.student is None and not content.has_remark
        return {
            "page": key,
            "label": WHOSE,
            "student": claim.student,
            "title": claim.page.place,
            "file": claim.page.file,
            "sheet": sheet.title if sheet else "",
            "number": claim.number,
            "asksNumber": sheet is None,
            "text": ruling(key, WHOSE).text or owner,
            "note": claim.doubt or claim.note,
            "round": max(ruling(key, WHOSE).round, ruling(key, WHICH).round),
            "picture": box_picture(IDENTITY) if needs_only_id else WHOLE_PAGE,
        }

    def _missing(self, is_settled: bool) -> Iterator[Item]:
        """Yield the pages that were not scanned: either those that a person has ruled on, or the others."""
        for student, script in self.scans.scripts.items():
            student_id = self.students[student].id
            placed = script.placed
            for number in range(1, len(placed.sheet.pages) + 1):
                is_there = number in placed.pages or number in placed.contested
                if (
                    is_there
                    or student_id in self.marked.withdrawn
                    or is_settled == (number in placed.missing)
                ):
                    continue
                key = missing_key(student_id, number)
                ruling = self.scans.confirmations.ruling(key, WHOSE)
                yield {
                    "page": key,
                    "label": WHOSE,
                    "student": student,
                    "title": f"Page {number} of {student_id} is missing",
                    "isMissing": True,
                    "text": ruling.text or "",
                    "round": ruling.round,
                }

    def _pictures(self, sections: dict[str, list[Item]]) -> Iterator[Pictures]:
        """Yield the pictures of each page that is named, and of the other pages of the same students."""
        items = [item for section in sections.values() for item in section]
        wanted: dict[str, dict[str, Any]] = {}
        for item in items:
            shown = filter(None, (item.get("picture"), item.get("surroundings")))
            wanted.setdefault(item["page"], {}).update(dict.fromkeys(shown))
        students = {item["student"] for item in items} - {None}
        for claim in self.scans.claims:
            page = claim.page
            if page.key in wanted or claim.student in students:
                names = list({WHOLE_PAGE: None} | wanted.get(page.key, {}))
                files = dict(zip(names, page.pictures(*names), strict=True))
                yield Pictures(page.key, page.place, claim.student, bool(page.content.readings), files)
