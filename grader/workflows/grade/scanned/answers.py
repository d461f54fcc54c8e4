"""From the boxes of a student's pages to the text of each answer."""

import re
from dataclasses import dataclass, field

from grader.scanning.records import Doubt, Reading, patch_picture
from grader.sheets.answer_sheet.blanks import Kind
from grader.sheets.answer_sheet.layout import IDENTITY, Box, Patch
from grader.tables.confirmations import NOTHING, Confirmations, Ruling
from grader.tables.slots import Entry, joined
from grader.workflows.grade.scanned.placing import PlacedSheet
from grader.workflows.store.scans import StoredPage

# These stand for answers that have no text. They are not blank, and no reader of answers takes them.
_HANDWRITTEN = "(handwritten, scan {})"
_NOT_SCANNED = "(not scanned)"
_TICKED = "“See my correction” is ticked."
_STRAY_WRITING = "There is writing outside the boxes."
_NOT_LINED_UP = Reading(doubt=Doubt.NOT_LINED_UP, has_ink=True)
_TIMES_BEFORE_TEN = re.compile(r"^[x×*]\s*(?=10)", re.I)


@dataclass(frozen=True)
class ScannedBox:
    box: Box
    page: StoredPage
    patch: str  # the name of the one that it is in
    reading: Reading
    ruling: Ruling

    @property
    def is_confirmed(self) -> bool:
        return self.ruling.text is not None

    @property
    def is_empty(self) -> bool:
        return self.ruling.text == NOTHING if self.is_confirmed else not self.reading.has_ink

    @property
    def text(self) -> str:
        """What a person read, or else the recogniser. It is empty if there is ink but no number."""
        if self.ruling.text is not None:
            return "" if self.is_empty else self.ruling.text
        return "" if self.reading.doubt is Doubt.NO_NUMBER else self.reading.text


@dataclass
class ScannedPart:
    """One student's boxes for one part, which may run over several pages."""

    boxes: list[ScannedBox] = field(default_factory=list)
    patches: list[tuple[StoredPage, str]] = field(default_factory=list)  # each with its name
    caution: str = ""  # why its boxes may not be the whole answer
    gap: str = ""  # why some of its boxes are lacking

    @property
    def text(self) -> str:
        if self.gap:
            return _NOT_SCANNED
        if all(box.is_empty for box in self.boxes):
            return ""
        factors = [box.text for box in self.boxes if box.box.kind is Kind.FACTOR]
        if not any(box.box.entry or box.box.kind is Kind.FACTOR for box in self.boxes):
            (box,) = self.boxes
            return box.text if box.text and box.box.kind is not Kind.WRITTEN else self._handwritten()
        matrix = joined({Entry(*box.box.entry): box.text for box in self.boxes if box.box.entry})
        if not matrix:
            return self._handwritten()
        factor = _TIMES_BEFORE_TEN.sub("", "".join(factors))
        return f"({factor})*{matrix}" if factor else matrix

    def _handwritten(self) -> str:
        """Name the scan, so that a hand mark for this answer is not applied to another page's."""
        page = self.boxes[0].page
        return _HANDWRITTEN.format(f"{page.key[:6]}-{page.number}")

    def pictures(self) -> list[bytes]:
        """Return the part as it was written, in JPEG files."""
        pictures = (page.pictures(patch_picture(name))[0] for page, name in self.patches)
        return list(filter(None, pictures))


def parts_of(placed: PlacedSheet, confirmations: Confirmations) -> dict[str, ScannedPart]:
    """Gather a student's boxes by the label of their part."""
    parts: dict[str, ScannedPart] = {}
    for number, layout in enumerate(placed.sheet.pages, 1):
        page = placed.pages.get(number)
        for patch in layout.patches:
            if patch.part == IDENTITY:
                continue
            part = parts.setdefault(patch.part, ScannedPart())
            if page:
                part.patches.append((page, patch.name))
                if patch.name in page.content.strays:
                    part.caution = part.caution or _STRAY_WRITING
                _add_boxes(part, patch, page, confirmations)
            elif number in placed.missing:
                part.gap = f"Page {number} of the answer sheet has not been scanned."
            elif number in placed.contested:
                part.gap = f"It is not yet settled which scan is page {number} of the answer sheet."
    return parts


def _add_boxes(part: ScannedPart, patch: Patch, page: StoredPage, confirmations: Confirmations) -> None:
    readings = page.content.readings
    for box in patch.boxes:
        if box.kind is Kind.CORRECTION:
            tick = readings.get(box.label, Reading())
            if tick.has_ink or tick.doubt is Doubt.FAINT:
                part.caution = _TICKED
        else:
            reading = readings.get(box.label, _NOT_LINED_UP)
            part.boxes.append(
                ScannedBox(box, page, patch.name, reading, confirmations.ruling(page.key, box.label))
            )
