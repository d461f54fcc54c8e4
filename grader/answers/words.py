"""The words round an answer: directions, labels, asides and hedges."""

import re
from collections.abc import Collection, Iterator

from grader.answers.text import AMBIGUOUS, Unreadable
from grader.units.spellings import is_spelling

# For each direction and its opposite, the ways to say it.
_PAIRS = (
    ("up", r"up(?:wards?)?|↑|⬆", "down", r"down(?:wards?)?|↓|⬇"),
    (
        "right",
        r"(?:to(?:wards?)? (?:the )?)?right(?:wards?)?|→|➡|->",
        "left",
        r"(?:to(?:wards?)? (?:the )?)?left(?:wards?)?|←|⬅|<-",
    ),
    (
        "anticlockwise",
        r"(?:anti|counter)[- ]?clock ?wise|a\.?c\.?w\.?|c\.?c\.?w\.?|↺|↶|⟲",
        "clockwise",
        r"clock ?wise|c\.?w\.?|↻|↷|⟳",
    ),
    (
        "tension",
        r"(?:in )?(?:tension|tensile|tens\.?)|(?-i:T)",
        "compression",
        r"(?:in )?(?:compression|compressive|compr?\.?)|(?-i:C)",
    ),
    ("sagging", r"sagging", "hogging", r"hogging"),
    (
        "in",
        r"(?:flowing )?(?:into(?: the)?(?: \w+)?|inwards?|entering|inflow|gained)",
        "out",
        r"(?:flowing )?(?:out of(?: the)?(?: \w+)?|outwards?|leaving|outflow|out)",
    ),
)
OPPOSITE = {word: other for a, _, b, _ in _PAIRS for word, other in ((a, b), (b, a))}
_SPOKEN = {word: pattern for a, first, b, second in _PAIRS for word, pattern in ((a, first), (b, second))}
# Stands before the direction of an entry. `normalise` lets none through from the student.
MARK = "\ue000"
_ENDS = r"(?= ?(?:$|[,;|\n\]})]|and\b|[-+]?\.?\d|[^\W\d]\w* ?[=:]))"
_HEDGE = re.compile(
    r"\b(?:or|maybe|perhaps|probably|either|unless|not|no|ignore|wrong|instead|rather|actually|sorry|guess"
    r"|unsure|think|should|might|could|but|if|minus|negative|opposite|times|divided|thousands?|millions?"
    r"|kilo|milli|micro|mega|magnitude|each)\b|[?±×*^]|n't",
    re.I,
)
_REMARK = (
    r"given|known|fixed|prescribed|held|approx\w*|rounded|sym\w*|ans|answer|exact\w*|free|rigid|bc|support\w*"
    r"|max\w*|min\w*|fundamental|lumped|consistent|reduced|normali[sz]ed|hoop|radial|axial|shear"
)
_BRACKETED = re.compile(r" ?\((?=[^()]*[^\W\d_]{2})([^()]{2,120})\)")
_TRAILING = re.compile(
    r"(?<=[\w\])}°.])[,.]? (?:- |-- )?((?:at|for|from|by|using|because|since|which|where|with|after|through"
    r"|to \d|assuming|as|in the|on the|i\.e\.|approx\w*|sym\w*|rounded|ans)\b[^=\[\]]*)$",
    re.I,
)
_COUNTED = r"(?:node|bar|member|element|elem|el|mode|spring|layer|row|line|entry|support)"
_LABELS = [
    (re.compile(pattern, re.I), replacement)
    for pattern, replacement in (
        (r"(?:^|[,;\n ]+)row ?\d ?[:=] ?", ";"),
        (r"^;", ""),
        (r"^[PGC] ?(?=\([^()]*,)", ""),
        (rf"\b(?:at |in )?({_COUNTED}) ?#?(\d{{1,2}}) ?[:=] ?", r"\1\2="),
        (r"(?<![\w.])([^\W\d]\w{0,20}) ?: ?(?=[-+(\[.\d])", r"\1="),
        (r"^([^\W\d][\w ,']{0,80}?) (?:is|are|equals) (?=[-+(\[.\d]|about|approx)", "x="),
        (r",? (?:and|&) (?=[-+.]?\d|[^\W\d]\w* ?=)|(?<=\w)&(?=[-\d])", ", "),
        (r"\br/s(?:ec)?\b", "rad/s"),
        (r"^(\([^()]*[, ][^()]*\)(?:[,; ]{1,2}\([^()]*[, ][^()]*\))+)", r"(\1)"),
    )
]


def with_plain_labels(text: str) -> str:
    """`Bar 1: 5 and bar 2: 6` as `Bar1=5, bar2=6`."""
    for pattern, replacement in _LABELS:
        text = pattern.sub(replacement, text)
    return re.sub(r"(\d+) ?° ?(\d\d?(?:\.\d+)?) ?'(?: ?(\d\d?(?:\.\d+)?) ?(?:\"|''))?", _in_degrees, text)


def _in_degrees(found: re.Match[str]) -> str:
    degrees, minutes, seconds = map(float, found.groups("0"))
    return f"{degrees + minutes / 60 + seconds / 3600!r}°"


def with_directions_marked(text: str, senses: Collection[str]) -> str:
    """Each word for one of these `senses`, or for its opposite, becomes a mark at the end of its entry."""
    for word in (word for word in _SPOKEN if word in senses or OPPOSITE[word] in senses):
        said = f"(?:{_SPOKEN[word]})"
        after = (
            rf"(?<=[\w\])}}°\"])(?:,? ?\( ?{said} ?\)|,? (?:acting |directed )?{said}|(?=\W){said})\.?{_ENDS}"
        )
        text = re.sub(after, MARK + str(list(OPPOSITE).index(word)), text, flags=re.I)
        if leading := re.fullmatch(rf"(\w+ ?= ?)?{said}(?: by| of|:)? ([\d.][^,;|]*)", text, re.I):
            text = f"{leading[1] or ''}{leading[2]}{MARK}{list(OPPOSITE).index(word)}"
    return text


def split_direction(cell: str) -> tuple[str, str]:
    rest, _, number = cell.partition(MARK)
    if number and not (number.isdigit() and int(number) < len(OPPOSITE)):
        raise Unreadable("Its words for direction could not be understood.")
    return rest.strip(), list(OPPOSITE)[int(number)] if number else ""


def signed(value: float, direction: str, sense: str) -> float:
    """A word gives the direction of a size, or confirms a minus sign. One that denies a minus is a doubt."""
    if not direction or not value:
        return value
    if direction == OPPOSITE.get(sense):
        return -abs(value)
    if direction != sense or value < 0:
        raise Unreadable(
            f"Its sign and the word '{direction}' may not agree, so the instructor will decide.", AMBIGUOUS
        )
    return value


def without_asides(text: str) -> Iterator[str]:
    """The text with fewer and fewer of the remarks that cannot change its value."""
    shorter = _BRACKETED.sub(lambda found: "" if _is_aside(found[1]) else found[0], text)
    if shorter != text:
        yield shorter
    if (found := _TRAILING.search(shorter)) and _is_aside(found[1]):
        yield shorter[: found.start()]


def _is_aside(text: str) -> bool:
    text = re.sub(
        rf"\b{_COUNTED}s? ?\d+|\d ?(?:s\.?f|d\.?p|sig\w*)\b\.?|\b[^\W\d]\d\b", "a note", text, flags=re.I
    )
    words = re.findall(r"[^\W\d_]+", text)
    has_unit = any(is_spelling(word) for word in words if word not in ("in", "bar", "min", "strain"))
    has_direction = any(re.search(rf"\b(?:{pattern})\b", text, re.I) for pattern in _SPOKEN.values())
    if _HEDGE.search(text) or re.search(r"\d", text) or has_unit or has_direction:
        return False
    return len(words) > 1 or re.fullmatch(_REMARK, "".join(words), re.I) is not None
