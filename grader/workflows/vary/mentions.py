"""The numbers that an author's prose gives, in plain text or in LaTeX, and how to put a parameter there."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from grader.notation.numbers import with_plain_powers
from grader.units.spellings import readings

_TEMPLATE = r"\{\{.*?\}\}|\{%.*?%\}"
_GROUP = r"\{[^{}]*\}|\\?\w"
_MARKUP = re.compile(
    rf"""(?P<template>{_TEMPLATE})
    | (?P<dollars>\$\$?)
    | (?P<text>\\(?:text|textrm|mathrm|mbox|operatorname)\s*\{{)
    | (?P<degree>(?:\{{\}})?\^\s*(?:\{{\s*\\circ\s*\}}|\\circ)\s*|\\degree)
    | \\[dt]?frac\s*(?P<top>\{{[\d.]+\}}|\d)\s*(?P<bottom>\{{[\d.]+\}}|\d)
    | (?P<subscript>(?<!\\int)_(?:{_GROUP}))
    | (?P<superscripts>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    | \{{,\}} | \*\* | \\[A-Za-z]+ | \\. | .""",
    re.VERBOSE | re.DOTALL,
)
_PLAIN = {r"\times": "×", r"\cdot": "·", r"\mu": "µ", r"\%": "%", "{,}": ",", "−": "-", r"\\": ";"}
_PLAIN |= dict.fromkeys((r"\,", r"\;", r"\:", "\\ ", r"\quad", r"\rm", "~", "\xa0", "\u2009", "\u202f"), " ")
_PLAIN |= dict.fromkeys(("{", "}", "**", r"\!", r"\left", r"\right"), "")

_NUMBER_WORDS = "one two three four five six seven eight nine ten eleven twelve".split()
_NUMBER = re.compile(
    rf"""(?<![\d.])(?:
        (?P<fraction>(?:(?P<units>\d+)[ -])?(?P<top>[\d.]*\d)/(?P<bottom>\d[\d.]*(?<!\.)))
        | 10\^\(?(?P<lone_power>-?\d+)\)?
        | (?P<digits>(?<!\()[1-9]\d{{0,2}}(?:[, ]\d{{3}})+(?:\.\d+)?(?!\d)|\d+(?:\.\d+)?|\.\d+)
          (?:[eE](?P<e>[-+]?\d+) | \s*[×x·*]\s*10\^(?P<power>-?\d+) | \s*\(10\^(?P<bracketed>-?\d+)\))?
        | \b(?P<word>(?i:unit|{"|".join(_NUMBER_WORDS)}))\b
    )""",
    re.VERBOSE,
)
_THINGS = "node|element|member|bar|rod|spring|mode|point|joint|segment|layer|term|equation"
_HEADINGS = r"fig\.?|figure|example|problem|question|exercise|chapter|table|part|step|case|row|column"
_LABEL = rf"(?i:\b(?:{_THINGS}|{_HEADINGS}|order|degree)s?)\s*\(?"
# The number is one of a list of labels, as in "nodes 2 and 3", or part of a symbol, as in "A1".
_ENDS_IN_LABELS = re.compile(rf"{_LABEL}(?:\d+\)?(?:\s*(?:,|-|–|and|or|to)\s*)+\(?)*$|[A-Za-z](?<![\d ]x)$")
_ENDS_IN_A_NODE = re.compile(r"(?i)\bnodes?\s*$")
_COUNTED = re.compile(
    rf"(?i)[- ]?(?:(?:{_THINGS}|span|side|edge)[sd]?"
    r"|equal|linear|quadratic|gauss|triang\w+|signif\w+|decimal)\b"
)
# Each of these things is also the name of a unit.
_COUNTED_UNITS = re.compile(r"(?i)-bar\b| bars\b| bar elements?\b|[- ](?:point|rod|gauss)s?\b")
_LARGEST_LABEL = 99
# Words that Pint would take for units.
_NO_UNIT = re.compile(
    r"(?:a|an|are|as|at|by|has|is|of|on|or|to|x)\b"
    r"|in\s+(?:the|an?|each|which|this|that|fig|figure|order|turn|series|parallel|terms|plane|all)\b"
)
_END_OF_A_UNIT = re.compile(
    r"(?<=\bin\.)(?=,|\s+[a-z])|(?<=[^\s(/·*^.,-])(?=[\s,;:)?!=]|\.(?!\w)|-[a-z]{4}|$)"
)
_LONGEST_UNIT = 32
_BETWEEN_ITEMS = re.compile(r"[\s,()×x-]*(?:and|or|by|to)?[\s,()-]*")
_ENDS_IN_A_PAIR = re.compile(r"\(\s*(?:[^(),]{1,16},\s*)?-?$")
_CLOSES_A_PAIR = re.compile(r"[^(),]{0,8},[^(),]{1,16}\)|[^(),]{0,8}\)")
_ENDS_IN_A_LEAD = re.compile(r"(?:=|\b(?:of|is|are|be|of side|length|from|to)|\\int_)\s*-?$")
_SYMBOL_BEFORE = re.compile(r"(?<![\w\\^/}])\\?([A-Za-z]+\d?)(?:_\{?\\?(\w+)\}?)?[\s$]*=[\s$]*-?$")
_RATIOS = re.compile(
    r"(?i:\b(?:twice|double|thrice|times|half|thirds?|quarters?|ratio)\b)|\b\d[A-Z]\b|\b[A-Za-z]/\d"
)

# These words name a part or a constant, and compare nothing.
_NO_RATIO = re.compile(
    r"(?i)poisson\S* ratio|\b(?:the|each|other|first|second|left|right) half\b(?![ -](?:of|that|as)\b)"
)
RIGHT_TRIANGLE = re.compile(r"\b(?:3[-–:]4[-–:]5|5[-–:]12[-–:]13|8[-–:]15[-–:]17)\b")


class Setting(Enum):
    """What stands round a number, which says how sure we can be of what it means."""

    COORDINATE = auto()  # one of a pair in brackets
    ANNOUNCED = auto()  # after an equals sign, "of" or the like
    MATH = auto()  # elsewhere in a formula
    PROSE = auto()


@dataclass(frozen=True)
class Reading:
    """A unit that may follow a number, and where in the source the two would end."""

    unit: str
    end: int


@dataclass(frozen=True, eq=False)
class Mention:
    """A number in a text. Its `readings` have the longest unit first, and a bare number has none."""

    text: str
    number: float
    start: int
    end: int
    setting: Setting
    readings: tuple[Reading, ...] = ()
    sign_start: int | None = None  # of a minus in front
    symbol: str = ""  # that the text gives it, as in k_1 = 40
    is_replaceable: bool = True
    # The span of a unit that follows a whole list of pairs.
    shared_unit: tuple[int, int] | None = None

    def with_unit(self, unit: str) -> str:
        """Return its text as one of its readings has it."""
        return self.text.removesuffix(self.readings[-1].unit) + unit if self.readings else self.text

    def text_up_to(self, end: int) -> str:
        return next((self.with_unit(each.unit) for each in self.readings if each.end == end), self.text)


@dataclass
class _Plain:
    """A text without its markup, and for each character the part of the source that it came from."""

    source: str
    text: str = ""
    spans: list[tuple[int, int]] = field(default_factory=list)
    in_math: list[bool] = field(default_factory=list)
    is_opaque: list[bool] = field(default_factory=list)  # a parameter cannot be put there

    @classmethod
    def of(cls, source: str) -> "_Plain":
        plain = cls(source)
        in_math = in_text = False
        for token in _MARKUP.finditer(source):
            in_math ^= bool(token["dollars"])
            in_text = bool(token["text"]) or (in_text and token[0] != "}")
            for character in _plainly(token):
                plain.text += character
                plain.spans.append(token.span())
                plain.in_math.append(in_math)
                plain.is_opaque.append(in_text)
        return plain


def _plainly(token: re.Match[str]) -> str:
    if token["top"]:
        return f" {token['top'].strip('{}')}/{token['bottom'].strip('{}')}"
    if token["superscripts"]:
        return with_plain_powers(token[0])
    by_group = {"template": "¦", "dollars": "", "text": " ", "degree": "°", "subscript": "_"}
    return by_group[token.lastgroup] if token.lastgroup else _PLAIN.get(token[0], token[0])


def speaks_of_ratios(source: str) -> bool:
    """Say whether a text relates values to each other, as in "twice the area" or "2L"."""
    return bool(_RATIOS.search(_NO_RATIO.sub("", _Plain.of(source).text)))


def symbols_in(source: str) -> set[str]:
    """Return the symbols that a text uses, written as the names of parameters."""
    text = re.sub(r"\\(?:text|mathrm)\{[^{}]*\}", "", source)
    return {"".join(found) for found in re.findall(r"\b([A-Za-z]+\d*)(?:_\{?(\w+))?", text)}


def find_mentions(source: str) -> list[Mention]:
    """List the numbers that a text gives, without those that count things or name them."""
    plain = _Plain.of(source)
    mentions: list[Mention] = []
    ends: list[int] = []
    starts: list[int] = []
    shapes = [shape.span() for shape in RIGHT_TRIANGLE.finditer(plain.text)]
    for found in _NUMBER.finditer(plain.text):
        if any(start <= found.start() < end for start, end in shapes):
            continue
        before = plain.text[: found.start()]
        is_power = before.endswith(("^", "^-")) and not re.search(r"\\int_\S+\^-?$", before)
        if not is_power and (mention := _mention(plain, found)):
            mentions.append(mention)
            starts.append(found.start())
            ends.append(found.end())
    listed = [
        place
        for place, mention in enumerate(mentions[:-1])
        if not mention.readings and _BETWEEN_ITEMS.fullmatch(plain.text[ends[place] : starts[place + 1]])
    ]
    # In "x = 20, 30 and 50 mm", the equals sign and the last unit serve for all.
    for place in listed:
        if (
            mentions[place].setting is Setting.ANNOUNCED
            and mentions[place + 1].setting is not Setting.COORDINATE
        ):
            mentions[place + 1] = replace(mentions[place + 1], setting=Setting.ANNOUNCED)
    for place in reversed(listed):
        this, following = mentions[place : place + 2]
        shared = tuple(Reading(reading.unit, this.end) for reading in following.readings)
        mentions[place] = replace(this, readings=shared, shared_unit=following.shared_unit)
    return [mention for mention in mentions if mention.number]


def _mention(plain: _Plain, found: re.Match[str]) -> Mention | None:
    before = plain.text[: found.start()]
    after = plain.text[found.end() :]
    start = plain.spans[found.start()][0]
    end = plain.spans[found.end() - 1][1]
    number = _value(found)
    units = tuple(_units(plain, found.end()))
    if _is_a_label(number, before, after, bool(units)):
        return None
    if found["word"] and not units and found["word"].lower() != "unit":
        return None
    setting = _setting(before, after, plain.in_math[found.start()])
    shared_unit = None
    if setting is Setting.COORDINATE and after.startswith(")"):
        outside = list(_units(plain, found.end() + 1))
        units = tuple(Reading(reading.unit, end) for reading in outside)
        shared_unit = (plain.spans[found.end()][1], outside[-1].end) if outside else None
    is_in_a_fraction = bool(found["fraction"] or re.search(r"(?:/|\\[dt]?frac\S*)\s*$", before))
    has_sign = bool(re.search(r"(?<![\w)])-$", before))
    symbol = _SYMBOL_BEFORE.search(plain.source[:start])
    if symbol and plain.source[: symbol.start()].rstrip().endswith(("+", "-", "−")):
        symbol = None  # It is the last term of an equation.
    return Mention(
        text=f"{found[0]} {units[-1].unit}" if units else found[0],
        number=number,
        start=start,
        end=end,
        setting=setting,
        readings=units,
        sign_start=plain.spans[found.start() - 1][0] if has_sign else None,
        symbol=_as_name(*symbol.groups("")) if symbol else "",
        is_replaceable=not (found["word"] or is_in_a_fraction or plain.is_opaque[found.start()]),
        shared_unit=shared_unit,
    )


def _is_a_label(number: float, before: str, after: str, has_unit: bool) -> bool:
    """Say whether a number names or counts things. In "a rod 2 m long", the unit shows that it does not."""
    if number % 1 or number > _LARGEST_LABEL:
        return False
    if has_unit:
        return bool(_ENDS_IN_A_NODE.search(before) or _COUNTED_UNITS.match(after))
    return bool(_ENDS_IN_LABELS.search(before) or _COUNTED.match(after))


def _as_name(letters: str, subscript: str) -> str:
    subscript = subscript.replace("infty", "inf")
    return letters + subscript if subscript.isdigit() or not subscript else f"{letters}_{subscript}"


def _value(found: re.Match[str]) -> float:
    if word := (found["word"] or "").lower():
        return 1 if word == "unit" else _NUMBER_WORDS.index(word) + 1
    try:
        if found["fraction"]:
            return float(found["units"] or 0) + float(found["top"]) / float(found["bottom"])
        power = found["lone_power"] or found["e"] or found["power"] or found["bracketed"] or 0
        return float(f"{re.sub('[, ]', '', found['digits'] or '1')}e{power}")
    except (ValueError, ZeroDivisionError):
        return 0.0


def _setting(before: str, after: str, in_math: bool) -> Setting:
    opened = _ENDS_IN_A_PAIR.search(before)
    closed = _CLOSES_A_PAIR.match(after)
    if opened and closed and "," in opened[0] + closed[0]:
        return Setting.COORDINATE
    is_a_factor = in_math and re.match(r"[A-Za-z(\\]", after)
    if (_ENDS_IN_A_LEAD.search(before) or before.endswith("^")) and not is_a_factor:
        return Setting.ANNOUNCED
    return Setting.MATH if in_math else Setting.PROSE


def _units(plain: _Plain, position: int) -> Iterator[Reading]:
    """Yield each unit that could start here, the longest first."""
    after = plain.text[position : position + _LONGEST_UNIT]
    is_a_symbol = after[:1].isalpha() and plain.in_math[position]
    lead = len(after) - len(after.lstrip(" -\n"))
    if is_a_symbol or _NO_UNIT.match(after, lead):
        return
    for found in reversed(list(_END_OF_A_UNIT.finditer(after, lead))):
        unit = " ".join(after[lead : found.start()].split()).removesuffix(".")
        # Structural engineers write k for a kip.
        for spelling in dict.fromkeys([unit, re.sub(r"^k\b", "kip", unit)]):
            if re.match(r"[^\W\d]|[°/%]", spelling) and readings(spelling):
                yield Reading(spelling, plain.spans[position + found.start() - 1][1])


def with_parameters(source: str, names: Mapping[tuple[int, int], str]) -> str:
    """Put `{{ name }}` in place of each span of a text, or cut the span out if its name is empty."""
    for (start, end), name in sorted(names.items(), reverse=True):
        piece = source[start:end]
        while piece.count("{") > piece.count("}") and end < len(source):
            end += 1
            piece = source[start:end]
        # The math that the span opens or closes must still be opened or closed.
        dollar = "$" * (piece.count("$") % 2)
        if dollar and source.startswith("$", end):
            dollar = ""
            end += 1
        placeholder = f"{{{{ {name} }}}}" if name else ""
        if source[:start].endswith(("_", "^")):
            placeholder = f"{{ {placeholder} }}"
        elif source[:start].endswith("{"):
            placeholder = f" {placeholder} "
        source = source[:start] + placeholder + dollar + source[end:]
    return source
