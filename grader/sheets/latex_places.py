"""Where things fall on TeX's pages, which it knows only once it has written them out.

The commands are sent with the sheets, and are not in the template, since an exam may have its own.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

COMMANDS = r"""\protected\def\headingplace{\leavevmode\pdfsavepos
  \write-1{SHEET HEADING \the\value{page} \the\pdflastypos}}
\newcount\sheetnumber
\protected\def\anchorplace#1{\pdfsavepos
  \write-1{SHEET ANCHOR #1 \the\value{page} \the\pdflastypos}\label{\the\sheetnumber-#1}}
\protected\def\pageof#1{\pageref{\the\sheetnumber-#1}}
\protected\def\cutplace{\pdfliteral page{/Artifact<</Type/Page>>BDC EMC}}
"""
_LOGGED = re.compile(r"^SHEET (?:PAGES (\d+)|(?:HEADING|ANCHOR (\w+)) (\d+) (-?\d+))", re.M)
_SCALED_POINTS_IN_A_POINT = 65536 * 72.27 / 72


class Place(NamedTuple):
    page: int  # from 1
    height: float  # of the baseline above the foot of the page, in points


@dataclass
class Layout:
    """The pages that one sheet came to."""

    page_count: int | None = None  # an exam's own template may not log it
    headings: list[Place] = field(default_factory=list)  # of those that get a bookmark
    anchors: dict[str, Place] = field(default_factory=dict)  # by the name of their destination


def layouts(log: str) -> list[Layout]:
    """Read the layout of each sheet from TeX's log."""
    found = [Layout()]
    for page_count, anchor, page, height in _LOGGED.findall(log):
        if page_count:
            found[-1].page_count = int(page_count)
            found.append(Layout())
            continue
        place = Place(int(page), int(height) / _SCALED_POINTS_IN_A_POINT)
        if anchor:
            found[-1].anchors[anchor] = place
        else:
            found[-1].headings.append(place)
    return found[:-1] or found
