"""The words round an answer: directions, remarks and hedges."""

import re

from grader.answers.text import AMBIGUOUS, Unreadable
from grader.notation.markup import LETTERS
from grader.units.spellings import is_spelling

_NO_PLACE = r"(?![- ](?:end|node|support|wall|side|hand|edge|face|reaction|bar|span))"
# The ways to say each direction.
DIRECTIONS = {
    "up": r"up(?:wards?)?|↑|⬆",
    "down": r"down(?:wards?)?|↓|⬇",
    "right": rf"(?:to(?:wards?)? (?:the )?)?right(?:wards?)?{_NO_PLACE}|→|➡|->",
    "left": rf"(?:to(?:wards?)? (?:the )?)?left(?:wards?)?{_NO_PLACE}|←|⬅",
    "anticlockwise": r"(?:anti|counter)[- ]?clock ?wise|a\.?c\.?w|c\.?c\.?w|↺|↶|⟲",
    "clockwise": r"clock ?wise|c\.?w|↻|↷|⟳",
    "tension": r"(?:in )?(?:tension|tensile(?: stress| force)?|tens)",
    "compression": r"(?:in )?(?:compression|compressive(?: stress| force)?|compr?)",
    "sagging": r"sagging",
    "hogging": r"hogging",
    "in": r"(?:flowing )?(?:into(?: the)?(?: [a-z]+)?|inwards?|entering|inflow|gained)",
    "out": r"(?:flowing )?(?:out of(?: the)?(?: [a-z]+)?|outwards?|leaving|outflow|out)",
    "longer": r"elongation|extension|expansion|stretch|increase|longer",
    "shorter": r"shortening|contraction|decrease|shorter",
}
_FORWARD = list(DIRECTIONS)[::2]
_BACKWARD = list(DIRECTIONS)[1::2]
OPPOSITE = dict(zip(_FORWARD + _BACKWARD, _BACKWARD + _FORWARD, strict=True))
ANY_DIRECTION = rf"(?:acting |directed )?(?:{'|'.join(DIRECTIONS.values())})(?![^\W\d])"

# Things that are numbered, as in `node 2`.
COUNTED = r"(?:node|bar|member|element|elem|el|mode|spring|layer|line|entry|support|dof|joint|point)"
# A remark that stands in no brackets must start with one of these.
REMARK_START = (
    rf"at|for|from|by|using|because|since|which|where|with|after|through|assuming|as|on|along|across|when"
    rf"|in(?= the| {COUNTED} ?\d)|to(?= \d ?[sd])|correct to|given|known|fixed|prescribed|held|rounded|ans"
    r"|answer|exact(?:ly)?|free|rigid|bc|support(?:ed)?|max(?:imum)?|minimum|fundamental|lumped|consistent"
    r"|reduced|normali[sz]ed|hoop|radial|axial|shear|total|final|force|stress|displacement|deflection"
    r"|reactions?|stiffness|respectively"
)
ROUGHLY = r"approx(?:imately)?|about|roughly|around|circa|ca"
SYMMETRIC = r"sym(?:m|metric|metrical|metry)?"
HEDGE = (
    r"\b(?:or|maybe|perhaps|probably|possibly|either|unless|not|no|ignore|wrong|instead|rather|actually|sorry"
    r"|guess|unsure|think|should|might|could|but|if|between|least|most|than)\b|[?±<>≠≤≥!]|n't"
)
# In a remark, these would change the value beside it.
CHANGE = (
    r"\b(?:minus|negative|opposite|reversed?|times|divided|half|twice|double|squared|hundreds?|thousands?"
    r"|[mb]illions?|kilo|milli|micro|mega|magnitude|each|per)\b|[×*^\d]"
)
HARMLESS_NUMBER = (
    rf"\b{COUNTED}s? ?\d+|\d ?(?:s\.?f|d\.?p|sig\w*|decimal)\b\.?|\b[^\W\d]\d\b"
    r"|(?<=\bat )[xyzr] ?= ?[\w./]+(?: (?:mm|m|ft|in)\b)?"
)
_ONE_WORD_REMARK = re.compile(f"{REMARK_START}|{ROUGHLY}|{SYMMETRIC}", re.IGNORECASE)
_SAID_DIRECTION = re.compile(rf"(?<!\w)(?:{ANY_DIRECTION})", re.IGNORECASE)
_LONGEST_REMARK = 200


def direction_of(phrase: str) -> str:
    """Return the direction that a phrase such as `to the left` names."""
    phrase = re.sub("^(?:acting|directed) ", "", phrase.lower())
    letters = {"t": "tension", "c": "compression"}
    return letters.get(phrase) or next(
        name for name, ways in DIRECTIONS.items() if re.fullmatch(ways, phrase)
    )


def has_hedge(text: str) -> bool:
    return re.search(HEDGE, text, re.IGNORECASE) is not None


def is_remark(text: str) -> bool:
    """Say whether this is prose that cannot change the value beside it."""
    if len(text) > _LONGEST_REMARK:
        return False
    text = re.sub(HARMLESS_NUMBER, "some note", text, flags=re.IGNORECASE)
    if has_hedge(text) or re.search(CHANGE, text, re.IGNORECASE) or _SAID_DIRECTION.search(text):
        return False
    words = re.findall(r"[^\W\d_]+", text)
    if any(is_spelling(word) for word in words if word not in ("in", "bar", "min", "strain")):
        return False
    # Single letters and Greek names are more likely the symbols of a formula.
    prose = [word for word in words if len(word) > 1 and word not in LETTERS and not word.isupper()]
    return len(prose) > 1 or any(map(_ONE_WORD_REMARK.fullmatch, words))


def signed(value: float, direction: str, sense: str) -> float:
    """Apply a word for direction to a value whose positive direction is `sense`.

    The word gives the direction of a size, or confirms a minus sign. One that denies a minus is a doubt.
    """
    if not direction or not value:
        return value
    if direction == sense and value > 0:
        return value
    # A shortening may itself be what was asked, so that word can only confirm a minus.
    if direction == OPPOSITE.get(sense) and (direction != "shorter" or value < 0):
        return -abs(value)
    raise Unreadable(
        f"Its sign and the word '{direction}' may not agree, so the instructor will decide.", AMBIGUOUS
    )
