"""Times of submission, as forms and spreadsheets write them."""

import re
import warnings
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from dateutil import parser

_ZONES = {
    "EST": -5,
    "EDT": -4,
    "CST": -6,
    "CDT": -5,
    "MST": -7,
    "MDT": -6,
    "PST": -8,
    "PDT": -7,
    "BST": 1,
    "CET": 1,
    "CEST": 2,
    "MEZ": 1,
    "MESZ": 2,
    "EET": 2,
    "EEST": 3,
    "AEST": 10,
    "AEDT": 11,
}
_DAY_AND_MONTH = re.compile(r"(\d\d?)([-/.])(\d\d?)\2\d")


def day_first(times: Iterable[str]) -> bool | None:
    """Whether a file writes the day before the month, if any of its dates shows it."""
    for found in filter(None, map(_DAY_AND_MONTH.match, times)):
        if int(found[1]) > 12 or found[2] == ".":
            return True
        if int(found[3]) > 12:
            return False
    return None


def parse_time(text: str, is_day_first: bool) -> datetime | None:
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return datetime(1899, 12, 30, tzinfo=UTC) + timedelta(days=float(text.replace(",", ".")))
    # GMT+8 is ahead of UTC here, where POSIX and dateutil would put it behind.
    text = re.sub(
        r"(?:GMT|UTC)([-+])(\d\d?)(?::?(\d\d))?",
        lambda at: f"{at[1]}{int(at[2]):02}{at[3] or '00'}",
        text[:80],
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            time = parser.parse(
                text,
                default=datetime(2000, 1, 1),
                dayfirst=is_day_first and _DAY_AND_MONTH.match(text) is not None,
                tzinfos={name: 3600 * hours for name, hours in _ZONES.items()},
            )
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError, ArithmeticError):
        return None
