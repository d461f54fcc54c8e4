"""What is kept of a scanned page."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from grader.sheets.answer_sheet.codes import PageCode

WHOLE_PAGE = "page.webp"


class Doubt(StrEnum):
    """Why a person must look at a box, whatever it would earn. The name is stored, and the text is shown."""

    NONE = ""
    UNREAD = "not read"
    NOT_LINED_UP = "open the page to read it"
    NO_NUMBER = "not read as a number"
    UNSURE = "hard to read"
    ON_THE_BORDER = "ink on the border"
    UNTIDY = "perhaps crossed out"
    STRAY_INK = "a sign, point or digit may be missed"
    FAINT = "there may be faint writing"
    OUT_OF_PLACE = "the outline was not found"
    ONE_BIT = "1-bit scan: look for a faint minus or point"


class Reading(NamedTuple):
    """What a box seems to hold."""

    text: str = ""
    doubt: Doubt = Doubt.NONE
    has_ink: bool = False


@dataclass(frozen=True)
class ScannedPage:
    """One page of a scan. It has readings only if it could be lined up, and else a `fault`."""

    code: PageCode | None = None
    fault: str = ""
    is_damaged: bool = False  # rather than foreign
    looks_blank: bool = False
    is_one_bit: bool = False
    has_had_model: bool = False
    readings: dict[str, Reading] = field(default_factory=dict)  # by the box's label
    has_remark: bool = False  # something is written at its head or its foot
    strays: list[str] = field(default_factory=list)  # the patches that have writing outside their boxes


def box_picture(label: str) -> str:
    """Name the picture of one box."""
    return f"{label}.webp"


def patch_picture(name: str) -> str:
    """Name the picture of a whole part, or of as much of it as is in one patch."""
    return f"{name}.jpg"
