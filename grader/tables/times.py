"""Times of submission, as forms and spreadsheets write them."""

import re
import warnings
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, tzinfo

from dateutil import parser

from grader.tables.months import month_named
from grader.tables.zones import zone_abbreviation, zones_called

_ZONE_WORDS = ("UTC", "GMT", "T", "Z")
_ENGLISH_MONTHS = dict(enumerate("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(), 1))
_LONGEST_TIME = 100
# This stands for the date of a time that has none.
UNDATED = datetime(1904, 1, 1)

_DAY_AND_MONTH = re.compile(r"(?<![\d:./-])(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?\d\d")
_NUMERIC_DATE = re.compile(r"\d([-/.])\d\d?\1\d|\d{8}")
_CLOCK = re.compile(r"\d\d?:\d\d")
_MIDNIGHT = re.compile(r"[T ]00:00(?::00)?$")
_MORE_THAN_A_NUMBER = re.compile(r"\d[:/.-]\d|[A-Z][a-z]{2}|\d{8}")
_OFFSET_FROM_UTC = re.compile(r"(?:GMT|UTC)(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?")
_WORD = re.compile(r"[^\W\d_]+\.?")
# These are applied in order, and turn other languages' habits into forms that dateutil reads.
_RESPELLINGS = {
    re.compile(pattern, re.I): replacement
    for pattern, replacement in (
        (r"\b([ap])\. ?m\b\.?", r"\1m"),  # p. m.
        (r"\b(?:μ\.?μ|ÖS)\b\.?", "pm"),  # Greek and Turkish
        (r"\b(?:π\.?μ|ÖÖ)\b\.?", "am"),
        (r"(?<=\d)(?:st|nd|rd|th|er|º)(?= )", ""),  # 1st, 1er
        (r"\b(\d\d?) ?h ?(\d\d)\b", r"\1:\2"),  # 9 h 05
        (r"(?<=\d{4})(\D+ \d\d?| \d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3"),  # 2026 klo 13.20.00
        (r"(?<=\d{4})(\D+ \d\d?| \d\d?)\.(\d\d)(?=(?: [^\d.]+)?$)", r"\1:\2"),  # 2026 13.20
        (r"(?<![\d.])(\d\d?)\. (\d\d?)\. (?=\d{4})", r"\1.\2."),  # 13. 3. 2026
        (r"(?<=\d)\.(?= |,|$)", ""),  # 14. März
    )
}

# A spreadsheet keeps a time as a number of days since this date.
_SERIAL_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_SERIAL_TIME = re.compile(r"\d{5}([.,]\d+)?")
_SERIAL_DAY = re.compile(r"\d{5}")
_SERIAL_CLOCK = re.compile(r"0[.,]\d+")
_DATE_OF_SERIAL_CLOCK = re.compile(r"^1(899|900)-..-..T")
_SECONDS_IN_A_DAY = 86400

_IN_BLACKBOARD_NAME = re.compile(r"_attempt_(\d{4}-\d\d-\d\d)-(\d\d)-(\d\d)-(\d\d)")
# The date is in the instructor's language, and the clock has lost its colon.
_IN_BRIGHTSPACE_NAME = re.compile(
    r"\d+-\d+ - [^/\\]+?- (?P<date>(?:(?!- )[^/\\])*?\d{4}[\d-]*),?\s"
    r"(?P<hour>\d\d?)[_.:h]?(?P<minute>\d\d)(?!\d)(?P<half>\s?(?i:[ap]\.?\s?m\b))?"
)


def day_first(times: Iterable[str]) -> bool | None:
    """Say whether a file writes the day before the month, or return None if none of its dates shows it."""
    for date in filter(None, map(_DAY_AND_MONTH.search, times)):
        if int(date["first"]) > 12 or date["mark"] == ".":
            return True
        if int(date["second"]) > 12:
            return False
    return None


def joined_time(stamp: str, date: str, clock: str) -> str:
    """Make one text of a row's timestamp, date and time of day, any of which may be empty."""
    day = stamp or date
    if not (day and clock):
        return day or clock
    if _SERIAL_CLOCK.fullmatch(clock):
        seconds = round(_SECONDS_IN_A_DAY * _days(clock))
        clock = str(timedelta(seconds=seconds))
    if _SERIAL_DAY.fullmatch(day):
        day = _from_serial(day).date().isoformat()
    day = _MIDNIGHT.sub("", day)
    if ":" in day:
        return day
    clock = _DATE_OF_SERIAL_CLOCK.sub("", clock)
    return f"{day} {clock}"


def possible_times(text: str, is_day_first: bool, zone: tzinfo | None = UTC) -> list[datetime]:
    """Read a time in each zone that it may name, the commonest first. One that names none is in `zone`.

    The result is empty if the time cannot be read.
    """
    time = _parsed(text, is_day_first)
    if time is None:
        return []
    if time.tzinfo:
        return [time]
    if abbreviation := zone_abbreviation(text[:_LONGEST_TIME]):
        return [time.replace(tzinfo=meaning) for meaning in zones_called(abbreviation)]
    return [time.replace(tzinfo=zone)]


def _parsed(text: str, is_day_first: bool) -> datetime | None:
    """Read a time, which has a zone only if the text gives its offset from UTC."""
    if _SERIAL_TIME.fullmatch(text):
        return _from_serial(text).replace(tzinfo=None)
    text = _in_english(text[:_LONGEST_TIME])
    # A lone number would pass for a day of the month.
    if not _MORE_THAN_A_NUMBER.search(text):
        return None
    starts_with_day = is_day_first and _DAY_AND_MONTH.search(text) is not None
    try:
        with warnings.catch_warnings(action="ignore"):
            time = parser.parse(text, default=UNDATED, dayfirst=starts_with_day)
        return time.astimezone(UTC) if time.tzinfo else time
    except (ValueError, ArithmeticError):
        return None


def time_in_name(path: str) -> str:
    """Return the time that Blackboard or Brightspace wrote in the name of a download, if there is one."""
    if found := _IN_BLACKBOARD_NAME.search(path):
        return found.expand(r"\1 \2:\3:\4")
    if found := _IN_BRIGHTSPACE_NAME.search(path):
        return found.expand(r"\g<date> \g<hour>:\g<minute>\g<half>")
    return ""


def _days(serial: str) -> float:
    return float(serial.replace(",", "."))


def _from_serial(serial: str) -> datetime:
    return _SERIAL_ZERO + timedelta(days=_days(serial))


def _in_english(text: str) -> str:
    """Put the month in English and drop all other words but AM, PM and those for UTC.

    The result is empty if the text has no date or clock that we can read.
    """
    text = _OFFSET_FROM_UTC.sub(_bare_offset, text)
    for pattern, replacement in _RESPELLINGS.items():
        text = pattern.sub(replacement, text)
    has_numeric_date = _NUMERIC_DATE.search(text)
    month_start = None if has_numeric_date else _start_of_month(text)
    if month_start is None and not has_numeric_date and not _CLOCK.match(text):
        return ""

    def translated(found: re.Match[str]) -> str:
        word = found[0]
        if found.start() == month_start and (month := month_named(word)):
            return _ENGLISH_MONTHS[month]
        if word.upper() in ("AM", "PM"):
            # Before the clock it is some other word, such as the German `am`.
            is_before_clock = text.find(":") > found.start()
            return "" if is_before_clock else word
        return word if word in _ZONE_WORDS else ""

    return _WORD.sub(translated, text).replace("()", "").strip(" ,-")


def _bare_offset(offset: re.Match[str]) -> str:
    """Write `GMT+8` as `+0800`. A form means that it is ahead of UTC, but dateutil would put it behind."""
    hours = int(offset["hours"])
    minutes = offset["minutes"] or "00"
    return f"{offset['sign']}{hours:02}{minutes}"


def _start_of_month(text: str) -> int | None:
    """Find the last word that could be a month, since a Tuesday in several languages is `mar.`."""
    return max((word.start() for word in _WORD.finditer(text) if month_named(word[0])), default=None)
