"""The abbreviations of time zones, several of which mean different zones in different countries."""

import re
from datetime import timedelta, timezone

from grader.tables.months import month_named

# The hours by which each meaning is ahead of UTC, with the commonest meaning first.
_HOURS_AHEAD: dict[str, tuple[float, ...]] = {
    "HST": (-10,),
    "AKST": (-9,),
    "AKDT": (-8,),
    "PST": (-8, 8),  # Pacific, Philippine
    "PDT": (-7,),
    "MST": (-7, 8),  # Mountain, Malaysian
    "MDT": (-6,),
    "CST": (-6, 8, -5, 9.5),  # Central, China, Cuba, central Australia
    "CDT": (-5, -4),  # Central, Cuba
    "EST": (-5,),
    "EDT": (-4,),
    "AST": (-4, 3),  # Atlantic, Arabia
    "ADT": (-3,),
    "BRT": (-3,),
    "WET": (0,),
    "WEST": (1,),
    "WAT": (1,),
    "BST": (1, 6),  # British, Bangladesh
    "CET": (1,),
    "MEZ": (1,),
    "CEST": (2,),
    "MESZ": (2,),
    "EET": (2,),
    "SAST": (2,),
    "EEST": (3,),
    "EAT": (3,),
    "MSK": (3,),
    "GST": (4,),
    "PKT": (5,),
    "IST": (5.5, 1, 2),  # India, Ireland, Israel
    "WIB": (7,),
    "AWST": (8,),
    "HKT": (8,),
    "SGT": (8,),
    "JST": (9,),
    "KST": (9,),
    "ACST": (9.5,),
    "AEST": (10,),
    "ACDT": (10.5,),
    "AEDT": (11,),
    "NZST": (12,),
    "NZDT": (13,),
}
# A zone that we do not know could be any, so it is given every quarter of an hour, starting with UTC.
_ANY_ZONE = sorted((quarters / 4 for quarters in range(-12 * 4, 14 * 4 + 1)), key=abs)
_AFTER_CLOCK = re.compile(r"\d[:.h]\d\d(?P<rest>.*)")
_CAPITALS = re.compile(r"(?<![^\W\d])[A-Z]{2,5}(?!\w)")
_NO_ABBREVIATIONS = ("GMT", "UT", "SAT", "AT")


def zone_abbreviation(time: str) -> str:
    """Return the abbreviation that follows the clock in a time. It is empty if there is none."""
    found = _AFTER_CLOCK.search(time)
    words: list[str] = _CAPITALS.findall(found["rest"]) if found else []
    for word in words:
        looks_like_one = word.endswith("T") and word not in _NO_ABBREVIATIONS and not month_named(word)
        if word in _HOURS_AHEAD or looks_like_one:
            return word
    return ""


def zones_called(abbreviation: str) -> list[timezone]:
    """List the zones that an abbreviation may mean, with the commonest first."""
    return [timezone(timedelta(hours=hours)) for hours in _HOURS_AHEAD.get(abbreviation, _ANY_ZONE)]
