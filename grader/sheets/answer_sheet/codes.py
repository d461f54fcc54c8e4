"""The QR codes in the corners of a page, which say what it is and by which it is lined up."""

import base64
import hashlib
import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import segno

from grader.notation.plates import Rectangle
from grader.sheets.answer_sheet.layout import Page

_SIDE = 14
# The first stands clear of a staple.
CORNERS = tuple(Rectangle(x, y, _SIDE, _SIDE) for x, y in ((32, 12), (182, 12), (14, 253), (182, 253)))
# Sixteen characters fit the smallest QR code with a quarter of it given to mending errors.
_TEXT = re.compile(r"F(?P<sheet>[A-Z0-9]{6})(?P<page>[0-9A-F]{3})(?P<corner>[0-3])(?P<check>[A-Z2-7]{5})")


class PageCode(NamedTuple):
    """What the four codes of a page have in common."""

    sheet: str  # its code, such as `BCD-346`
    page: int  # from 1
    check: str

    @classmethod
    def of(cls, sheet: str, number: int, page: Page) -> "PageCode":
        digest = hashlib.sha256(f"{sheet} {number} {page.digest}".encode()).digest()
        return cls(sheet, number, base64.b32encode(digest).decode()[:5])

    def text(self, corner: int) -> str:
        return f"F{self.sheet.replace('-', '')}{self.page:03X}{corner}{self.check}"


def parsed(text: str) -> tuple[PageCode, int] | None:
    """Return what a code says and the corner that it stands in, unless it is not one of ours."""
    found = _TEXT.fullmatch(text)
    if found is None:
        return None
    sheet = f"{found['sheet'][:3]}-{found['sheet'][3:]}"
    return PageCode(sheet, int(found["page"], 16), found["check"]), int(found["corner"])


def dark_runs(code: PageCode) -> Iterator[Rectangle]:
    """Yield the black parts of a page's four codes."""
    for corner, place in enumerate(CORNERS):
        matrix = segno.make_qr(code.text(corner), error="Q", version=1).matrix
        module = _SIDE / len(matrix)
        for row, modules in enumerate(matrix):
            column = 0
            for is_dark, run in groupby(modules):
                length = len(list(run))
                if is_dark:
                    yield Rectangle(
                        place.x + column * module, place.y + row * module, length * module, module
                    )
                column += length
