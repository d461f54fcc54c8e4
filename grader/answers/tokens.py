"""Plain notation as tokens. A bracket and all that it holds is one token."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

from grader import limits
from grader.answers import words
from grader.answers.functions import FUNCTIONS, NEED_BRACKETS
from grader.answers.text import AMBIGUOUS, Unreadable


class Kind(Enum):
    NUMBER = auto()
    SYMBOL = auto()  # pi, e, or a symbol of the question
    FUNCTION = auto()
    GROUP = auto()
    EMPTY = auto()  # a cell that was left empty
    WORD = auto()  # a unit, a label or prose
    REMARK = auto()  # a word with which a remark may start
    ROUGHLY = auto()
    SYMMETRIC = auto()
    DIRECTION = auto()
    OR = auto()
    EQUALS = auto()
    SEPARATOR = auto()
    SIGN = auto()  # an operator, or any other character
    END = auto()


@dataclass(frozen=True, slots=True)
class Token:
    kind: Kind
    text: str
    is_spaced: bool = False  # there is a space before it
    inner: Sequence["Token"] = ()  # of a group


END = Token(Kind.END, "")
VALUE_KINDS = (Kind.NUMBER, Kind.SYMBOL, Kind.FUNCTION, Kind.GROUP, Kind.EMPTY)
# Cuts a word into the symbols, functions and numbers that spell it, or gives nothing.
Speller = Callable[[str], list[tuple[Kind, str]]]


@dataclass(frozen=True)
class Lexicon:
    """What the tokenizer must know of the question."""

    spell: Speller | None = None  # only where a formula is asked
    has_x: bool = False  # or else an x may be a times sign
    has_tension: bool = False  # so that T and C are directions


_PARTNERS = {")": "(", "]": "[", "}": "{"}
_DIGITS = r"\d++(?:['_]\d{3}(?!\d))*+"
_SPACED_DIGITS = r"[1-9]\d{0,2}(?: \d{3}(?!\d))++"
_SPACED_DECIMALS = r"\.\d{3}(?: \d{3}(?!\d))*(?: \d{1,2}(?![\d./]))?(?!\d)"
_EXPONENT = r"[eE][-+]?\d++"
_LOOSE_EXPONENT = r" ?[eE]\^? ?(?:\([-+]?\d++\)|\{[-+]?\d++\}|[-+]? ?\d++)(?!\.\d| ?[=:])"
_ENDS = r"(?![^\W\d])"


@cache
def _pattern(is_formula: bool, has_x: bool, has_tension: bool, groups_digits: bool) -> re.Pattern[str]:
    """Return the pattern of one token. Where several rules fit, the first is taken."""
    mantissa = rf"{_DIGITS}(?:\.\d*+)?|\.\d++"
    if groups_digits and not is_formula:
        whole = rf"(?<![\^e])(?<!\^-){_SPACED_DIGITS}|{_DIGITS}"
        mantissa = rf"(?:{whole})(?:{_SPACED_DECIMALS}|\.\d*+)?|\.\d++"
    in_numbers = {
        "angle": r"\d{1,3} ?° ?\d\d?(?:\.\d{1,9})? ?'(?: ?\d\d?(?:\.\d{1,9})? ?(?:\"|''))?",
        "exponent": rf"(?:(?<=[\])}}])|(?<=[\])}}] )){_EXPONENT}(?![\w.]| ?[=:])",
        "times": r"(?:(?<=[\d)\]}.])|(?<=[\w)\]}.] ))[xX](?= ?[\d\[{(])(?!\d\d? ?[=:]|\(\d\) ?=)",
        "DIRECTION": f"(?i:{words.ANY_DIRECTION})",
        "letter": r"(?<![\^\]/*°.])[TC](?!\w| ?[=:])" if has_tension else "(?!)",
        "counted": rf"(?i:(?:(?:at|in) (?=\w+ ?\d+ ?[:=]))?{words.COUNTED} ?#?\d\d?)(?![\d.]\d|\w)",
    }
    in_formulas = {"times": r"(?<=[\d.])x(?=10\^)" + ("" if has_x else r"|(?<=[\w)\]] )[xX](?= [\w(\[])")}
    rules = {
        "row": r"(?i:row) ?\d ?[:=]",
        **(in_formulas if is_formula else in_numbers),
        "NUMBER": f"(?:{mantissa})(?:{_EXPONENT if is_formula else _LOOSE_EXPONENT})?",
        "plus_or_minus": r"±|\+/?-",
        "EQUALS": rf":=|==|=>|~=|=|(?:is|are|equals|gives){_ENDS}",
        "OR": rf"(?:or|i\.e\.?|ie){_ENDS}",
        "SEPARATOR": rf"[,;|&\n]|and{_ENDS}",
        "EMPTY": r"_(?!\w)",
        "WORD": r"(?:sqrt|pi|π)(?=\d)|π|[^\W\d]\w*+|[√∛°%\"]",
        "SIGN": ".",
    }
    if is_formula:
        rules["WORD"] = r"[^\W\d]\w*+|[√∛]"
    return re.compile(" ?(?:" + "|".join(f"(?P<{name}>{rule})" for name, rule in rules.items()) + ")")


_PROSE = {
    Kind.REMARK: re.compile(f"(?:{words.REMARK_START}){_ENDS}(?![\\w]| ?[=:])", re.IGNORECASE),
    Kind.ROUGHLY: re.compile(rf"(?:{words.ROUGHLY})\b", re.IGNORECASE),
    Kind.SYMMETRIC: re.compile(rf"(?:{words.SYMMETRIC})\b", re.IGNORECASE),
}


def tokenise(text: str, lexicon: Lexicon, groups_digits: bool = False) -> list[Token]:
    """Cut plain notation into tokens. If spaces may group digits, `1 500` is one number."""
    pattern = _pattern(lexicon.spell is not None, lexicon.has_x, lexicon.has_tension, groups_digits)
    tokens: list[Token] = []
    # For each open bracket: where it is, whether it is spaced, and the tokens before it.
    outer: list[tuple[int, bool, list[Token]]] = []
    for found in pattern.finditer(text):
        rule = str(found.lastgroup)
        is_spaced = found[0] != found[rule]
        if found[rule] in ("(", "[", "{"):
            if len(outer) >= limits.NESTING:
                raise Unreadable(f"It is nested more than {limits.NESTING} deep.")
            outer.append((found.start(rule), is_spaced, tokens))
            tokens = []
        elif found[rule] in _PARTNERS:
            if not outer or text[outer[-1][0]] != _PARTNERS[found[rule]]:
                raise Unreadable("A bracket has no partner.")
            start, is_spaced, before = outer.pop()
            before.append(Token(Kind.GROUP, text[start : found.end()], is_spaced, tokens))
            tokens = before
        else:
            for kind, spelling in _pieces(found, rule, lexicon):
                tokens.append(Token(kind, spelling, is_spaced))
                is_spaced = False
    if outer:
        raise Unreadable("A bracket has no partner.")
    return tokens


def _pieces(found: re.Match[str], rule: str, lexicon: Lexicon) -> Sequence[tuple[Kind, str]]:
    text = found[rule]
    match rule:
        case "NUMBER":
            return [(Kind.NUMBER, _numeral(text))]
        case "WORD":
            return _word(found, lexicon)
        case "angle":
            parts = map(float, re.findall(r"[\d.]+", text))
            degrees = sum(part / 60**place for place, part in enumerate(parts))
            return [(Kind.NUMBER, repr(degrees)), (Kind.WORD, "°")]
        case "exponent":
            return [(Kind.SIGN, "*"), (Kind.NUMBER, f"1{text}")]
        case "times":
            return [(Kind.SIGN, "×")]
        case "plus_or_minus":
            return [(Kind.SIGN, "±")]
        case "letter":
            return [(Kind.DIRECTION, text)]
        case "counted":
            return [(Kind.WORD, text)]
        case "row":
            return [(Kind.SEPARATOR, ";")]
    return [(Kind[rule], text)]


def _numeral(text: str) -> str:
    """Return a number as Python would write it."""
    if re.match(r"\d+ ?e\^", text):
        raise Unreadable(f"In '{text[:30]}', e may be a power of ten or the number e.", AMBIGUOUS)
    return re.sub(r"[ '_^(){}]", "", text)


def _word(found: re.Match[str], lexicon: Lexicon) -> Sequence[tuple[Kind, str]]:
    word = found["WORD"]
    following = found.string[found.end() : found.end() + 2].lstrip()[:1]
    if lexicon.spell and (spelt := lexicon.spell(word)):
        return spelt
    name = word.lower()
    if name in FUNCTIONS and (name not in NEED_BRACKETS or following in ("(", "[", "{")):
        is_unit = name in ("sec", "degrees", "radians") and found.string.startswith(" ", found.end())
        if not is_unit:
            return [(Kind.FUNCTION, FUNCTIONS[name])]
    if name in ("pi", "π"):
        return [(Kind.SYMBOL, "pi")]
    if name == "e" and following == "^":
        return [(Kind.SYMBOL, "euler")]
    for kind, pattern in _PROSE.items():
        if pattern.match(found.string, found.start("WORD")):
            return [(kind, word)]
    return [(Kind.WORD, word)]


def token_at(tokens: Sequence[Token], place: int) -> Token:
    return tokens[place] if 0 <= place < len(tokens) else END


def written(tokens: Sequence[Token]) -> str:
    """Return the text of some tokens."""
    return "".join(" " * token.is_spaced + token.text for token in tokens).strip()


def all_tokens(tokens: Sequence[Token]) -> Iterator[Token]:
    """Yield the tokens in order, with the contents of each group in its place."""
    for token in tokens:
        if token.kind is Kind.GROUP:
            yield from all_tokens(token.inner)
        else:
            yield token
