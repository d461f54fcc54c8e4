"""Times of submission, as forms and spreadsheets write them."""

import re
import warnings
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, tzinfo

from dateutil import parser

from grader.tables.months import month_named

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
_DAY_AND_MONTH = re.compile(r"(?<![\d:./-])(\d\d?)([-/.]) ?(\d\d?)\2 ?\d\d")
_WORD = re.compile(r"[^\W\d_]+\.?")
_ENGLISH = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()
_SPELLINGS = [
    (re.compile(pattern, re.I), replacement)
    for pattern, replacement in (
        (r"\b([ap])\. ?m\b\.?", r"\1m"),
        (r"\b(?:μ\.?μ|ÖS)\b\.?", "pm"),
        (r"\b(?:π\.?μ|ÖÖ)\b\.?", "am"),
        (r"(?<=\d)(?:st|nd|rd|th|er|º)(?= )", ""),
        (r"\b(\d\d?) ?h ?(\d\d)\b", r"\1:\2"),
        (r"(?<=\d{4})(\D+ \d\d?| \d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3"),
        (r"(?<=\d{4})(\D+ \d\d?| \d\d?)\.(\d\d)(?=(?: [^\d.]+)?$)", r"\1:\2"),
        (r"(?<![\d.])(\d\d?)\. (\d\d?)\. (?=\d{4})", r"\1.\2."),
        (r"(?<=\d)\.(?= |,|$)", ""),
    )
]
_SERIAL_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
# Stands for the date of a time that has none.
UNDATED = datetime(1904, 1, 1)


def day_first(times: Iterable[str]) -> bool | None:
    """Whether a file writes the day before the month, if any of its dates shows it."""
    for found in filter(None, map(_DAY_AND_MONTH.search, times)):
        if int(found[1]) > 12 or found[2] == ".":
            return True
        if int(found[3]) > 12:
            return False
    return None


def joined_time(stamp: str, date: str, clock: str) -> str:
    """One text, from a column that may hold it all or from one for the date and one for the time of day."""
    day = stamp or date
    if not (day and clock):
        return day or clock
    if re.fullmatch(r"0[.,]\d+", clock):  # a spreadsheet's share of a day
        clock = str(timedelta(seconds=round(86400 * float(clock.replace(",", ".")))))
    if re.fullmatch(r"\d{5}", day):
        day = (_SERIAL_ZERO + timedelta(days=int(day))).date().isoformat()
    day = re.sub(r"[T ]00:00(?::00)?$", "", day)
    return day if ":" in day else f"{day} {re.sub(r'^1(899|900)-..-..T', '', clock)}"


def parse_time(text: str, is_day_first: bool, zone: tzinfo | None = UTC) -> datetime | None:
    """A time that names no zone is in this one."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return (_SERIAL_ZERO + timedelta(days=float(text.replace(",", ".")))).replace(tzinfo=zone)
    text = _in_english(text[:100])
    # A lone number would pass for a day of the month.
    if not re.search(r"\d[:/.-]\d|[A-Z][a-z]{2}|\d{8}", text):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            time = parser.parse(
                text,
                default=UNDATED,
                dayfirst=is_day_first and _DAY_AND_MONTH.search(text) is not None,
                tzinfos={name: 3600 * hours for name, hours in _ZONES.items()},
            )
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=zone)
    except (ValueError, OverflowError, ArithmeticError):
        return None


def _in_english(text: str) -> str:
    """With the month in English, and no other word but AM, PM or a zone. Empty if the month is unknown."""
    # GMT+8 is ahead of UTC here, where POSIX and dateutil would put it behind.
    text = re.sub(
        r"(?:GMT|UTC)([-+])(\d\d?)(?::?(\d\d))?", lambda at: f"{at[1]}{int(at[2]):02}{at[3] or '00'}", text
    )
    for pattern, replacement in _SPELLINGS:
        text = pattern.sub(replacement, text)
    has_numeric_date = re.search(r"\d([-/.])\d\d?\1\d|\d{8}", text)
    # The last, since a Tuesday in several languages is `mar.`.
    months = [found for found in _WORD.finditer(text) if month_named(found[0]) and not has_numeric_date]
    if not (months or has_numeric_date or re.match(r"\d\d?:\d\d", text)):
        return ""

    def translated(found: re.Match[str]) -> str:
        if months and found.start() == months[-1].start():
            return _ENGLISH[(month_named(found[0]) or 0) - 1]
        is_before_the_clock = ":" not in text[: found.start()]
        if found[0].upper() in ("AM", "PM"):
            return "" if is_before_the_clock and ":" in text else found[0]
        return found[0] if found[0] in (*_ZONES, "UTC", "GMT", "T", "Z") else ""

    return _WORD.sub(translated, text).strip(" ,-")


def time_in_name(path: str) -> str:
    """As Blackboard and Brightspace write it in a download."""
    if found := re.search(r"_attempt_(\d{4}-\d\d-\d\d)-(\d\d)-(\d\d)-(\d\d)", path):
        return found.expand(r"\1 \2:\3:\4")
    found = re.search(r"- ([A-Z][a-z]{2,8} \d\d?, \d{4}) (\d\d?)(\d\d) ([AP]M)", path)
    return found.expand(r"\1 \2:\3 \4") if found else ""
