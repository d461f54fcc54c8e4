"""Where the rows and entries of a list begin and end.

rows    = row {(";" | newline) row}
row     = clause {("," | "|" | "&" | "and") clause}
clause  = {link "="} entries       a link is a name or working, and is not worked out
entries = entry {space entry}      only where spaces part entries
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from grader.answers.labels import are_siblings
from grader.answers.tokens import VALUE_KINDS, Kind, Token, token_at
from grader.answers.unit_phrases import as_unit, is_reciprocal_unit, starts_with_a_word

_SIGNS = ("+", "-", "±")
_ROW_BREAKS = (";", "\n")
_ENDS_OF_VALUES = (Kind.NUMBER, Kind.SYMBOL, Kind.GROUP, Kind.EMPTY, Kind.WORD, Kind.DIRECTION)
_NUMBERED_NAME = re.compile(r"(?!(?:[mc]?m|in|ft)[234]$)[^\W\d][\w #]*\d[a-z]?")


@dataclass(frozen=True)
class Style:
    """What the grammar must know of the question, and which reading of spaces is being tried."""

    is_formula: bool = False
    is_one: bool = False  # a single value is asked
    is_vector: bool = False
    takes_ratio: bool = False  # as a mode does
    takes_pair: bool = False  # so that ±a is two entries
    senses: Collection[str] = ()  # the words for the positive directions of the entries
    spaces_part: bool = False


@dataclass
class Clause:
    links: list[list[Token]] = field(default_factory=list)
    value: list[Token] = field(default_factory=list)
    has_value: bool = False  # its last link starts like a value, and not like a name
    is_in_remark: bool = False

    def add(self, token: Token) -> None:
        if self.has_value:
            self.is_in_remark |= token.kind is Kind.REMARK
        elif token.kind is Kind.GROUP:
            self.has_value = not starts_with_a_word(token) and not self.is_name
        elif token.kind in VALUE_KINDS:
            self.has_value = not self.is_name
        self.value.append(token)

    @property
    def is_name(self) -> bool:
        return bool(self.value) and self.value[0].kind in (Kind.WORD, Kind.REMARK)

    def end_link(self) -> None:
        self.links.append(self.value)
        self.value = []
        self.has_value = False


def clauses_of(tokens: Sequence[Token], style: Style) -> list[list[Clause]]:
    """Cut the tokens of one level of brackets into rows of clauses."""
    tokens = _with_plain_separators(tokens)
    rows = [[Clause()]]
    for place, token in enumerate(tokens):
        clause = rows[-1][-1]
        if _is_name_without_equals(clause, tokens, place):
            clause.end_link()
            if token.kind is Kind.SEPARATOR:
                continue
        if token.kind is Kind.SEPARATOR and not _continues(clause, tokens, place):
            if token.text in _ROW_BREAKS:
                rows.append([])
            rows[-1].append(Clause())
        elif token.text == ":" and style.takes_ratio and clause.has_value:
            rows[-1].append(Clause())
        elif not clause.is_in_remark and (token.kind is Kind.EQUALS or _ends_name(clause, token)):
            clause.end_link()
        else:
            if _starts_label(clause, tokens, place):
                rows[-1].append(Clause())
            rows[-1][-1].add(token)
    return _without_margins(rows)


def _with_plain_separators(tokens: Sequence[Token]) -> list[Token]:
    """Drop the separators that part nothing, and the word that stands for half of a symmetric matrix."""
    kept: list[Token] = []
    for place, token in enumerate(tokens):
        previous = token_at(kept, len(kept) - 1)
        following = token_at(tokens, place + 1)
        is_wrapped = previous.text in (",", ";", ":") or Kind.EQUALS in (previous.kind, following.kind)
        is_doubled = token.text == "," and following.text in ("and", ";")
        is_abbreviation = token.text == "." and token_at(tokens, place - 1).kind is Kind.SYMMETRIC
        if not (
            token.kind is Kind.SYMMETRIC
            or is_abbreviation
            or is_doubled
            or (token.text == "\n" and is_wrapped)
        ):
            kept.append(token)
    # Where every line has semicolons, they part its cells, as they do where the comma marks decimals.
    lines = "".join(token.text for token in kept if token.text in _ROW_BREAKS).split("\n")
    if len(lines) > 1 and all(lines):
        return [Token(Kind.SEPARATOR, "|") if token.text == ";" else token for token in kept]
    return kept


def _continues(clause: Clause, tokens: Sequence[Token], place: int) -> bool:
    """Say whether a separator is mere punctuation, within a name or before a unit or a remark."""
    if clause.is_name and not clause.links:
        return tokens[place].text in (",", "and")
    following = token_at(tokens, place + 1)
    if not clause.has_value or tokens[place].text == "|":
        return False
    if following.kind is Kind.OR or is_reciprocal_unit(tokens, place + 1):
        return True
    if following.kind is Kind.DIRECTION:
        return token_at(tokens, place + 2).kind in (Kind.END, Kind.SEPARATOR)
    if following.kind is Kind.ROUGHLY:
        return token_at(tokens, place + 2).kind is Kind.END or token_at(tokens, place + 2).text == "."
    is_prose = following.kind is Kind.REMARK or starts_with_a_word(following)
    return is_prose and not _has_label(tokens, place + 1)


def _has_label(tokens: Sequence[Token], start: int) -> bool:
    if _NUMBERED_NAME.fullmatch(tokens[start].text):
        return True
    for place in range(start, len(tokens)):
        if tokens[place].kind is Kind.SEPARATOR:
            return False
        if tokens[place].kind is Kind.EQUALS or tokens[place].text == ":":
            return tokens[start].text not in ("at", "where")
    return False


def _ends_name(clause: Clause, token: Token) -> bool:
    if token.text in ("->", "→"):
        return clause.is_name
    return token.text == ":" and bool(clause.value) and not clause.has_value


def _is_name_without_equals(clause: Clause, tokens: Sequence[Token], place: int) -> bool:
    """Say whether the clause so far is a name that its value follows at once, as in `T2 334` or `P(3, 4)`."""
    if clause.links or len(clause.value) != 1 or not clause.is_name:
        return False
    name = clause.value[0].text
    token = tokens[place]
    if name in ("P", "G", "C"):
        return token.text.startswith("(") and is_list(token)
    starts_number = token.kind is Kind.NUMBER or _is_sign_of_next(tokens, place)
    return bool(_NUMBERED_NAME.fullmatch(name)) and token.is_spaced and (starts_number or token.text == "&")


def _starts_label(clause: Clause, tokens: Sequence[Token], place: int) -> bool:
    """Say whether a new name starts here with only a space before it, as in `u1 = 1 u2 = 2`."""
    token = tokens[place]
    if not clause.has_value or clause.is_in_remark or token.kind is not Kind.WORD or not token.is_spaced:
        return False
    following = token_at(tokens, place + 1)
    if following.kind is Kind.GROUP and not following.is_spaced:
        following = token_at(tokens, place + 2)
    if tokens[place - 1].kind not in _ENDS_OF_VALUES or not (
        following.kind is Kind.EQUALS or following.text == ":"
    ):
        return False
    earlier = clause.links[0][0].text if clause.links and clause.links[0] else ""
    is_numbered = bool(earlier and _NUMBERED_NAME.fullmatch(token.text))
    return is_numbered or are_siblings([earlier, token.text]) or not as_unit([token])


def _without_margins(rows: list[list[Clause]]) -> list[list[Clause]]:
    """Drop empty rows, and the empty cells at the ends of rows unless they fill out a rectangle."""
    rows = [row for row in rows if any(clause.value or clause.links for clause in row)]
    if not rows:
        return rows
    filled = [[place for place, clause in enumerate(row) if clause.value or clause.links] for row in rows]
    if len({len(row) for row in rows}) > 1:
        return [row[places[0] : places[-1] + 1] for row, places in zip(rows, filled, strict=True)]
    first = min(places[0] for places in filled)
    last = max(places[-1] for places in filled)
    return [row[first : last + 1] for row in rows]


def entries_of(tokens: list[Token], bracket: str, is_delimited: bool, style: Style) -> list[list[Token]]:
    """Cut the value of a clause at the spaces that part entries. `bracket` is the one that it stands in."""
    if len(tokens) < 2:
        return [tokens]
    has_list = any(map(is_list, tokens))
    is_open = bracket != "(" and not is_delimited
    if style.is_one:
        spaces_part = style.spaces_part and bracket in ("[", "{")
    else:
        spaces_part = style.spaces_part and (is_open or not style.is_formula)
    entries = [Clause()]
    for place, token in enumerate(tokens):
        entry = entries[-1]
        if entry.has_value and not entry.is_in_remark:
            is_parted = spaces_part and not has_list and _follows_a_gap(tokens, place, is_open)
            if is_parted or _are_rows(tokens[place - 1], token, style):
                entries.append(Clause())
        entries[-1].add(token)
    return [entry.value for entry in entries]


def _follows_a_gap(tokens: Sequence[Token], place: int, is_open: bool) -> bool:
    """Say whether a space parts this token from the value before it, as it would in MATLAB.

    Where the row has other separators, or is in round brackets, only a number starts a new entry.
    """
    previous = tokens[place - 1]
    token = tokens[place]
    if not token.is_spaced or previous.kind not in _ENDS_OF_VALUES:
        return False
    if token.kind is Kind.NUMBER:
        return not is_reciprocal_unit(tokens, place)
    if token.kind is Kind.EMPTY or _is_sign_of_next(tokens, place):
        return True
    if token.kind is Kind.GROUP:
        is_note = previous.kind is Kind.WORD or starts_with_a_word(token)
        is_prose = token_at(token.inner, 0).kind not in (*VALUE_KINDS, Kind.SIGN)
        return is_open and not is_note and not is_prose
    return is_open and token.kind in VALUE_KINDS


def _is_sign_of_next(tokens: Sequence[Token], place: int) -> bool:
    following = token_at(tokens, place + 1)
    return tokens[place].text in _SIGNS and following.kind in VALUE_KINDS and not following.is_spaced


def _are_rows(first: Token, second: Token, style: Style) -> bool:
    """Say whether two groups side by side are rows, as in `[1 2][3 4]`, and not factors."""
    if first.kind is not Kind.GROUP or second.kind is not Kind.GROUP or first.text[0] != second.text[0]:
        return False
    if starts_with_a_word(second):
        return False
    if is_list(first):
        return is_list(second) or first.text[0] == "["
    return first.text[0] == "[" and not is_list(second) and not style.is_one


def is_list(token: Token) -> bool:
    """Say whether a token is a group that looks as if it holds several entries."""
    if token.kind is not Kind.GROUP or starts_with_a_word(token):
        return False
    is_square = token.text[0] != "("
    for place, (previous, inner) in enumerate(pairwise(token.inner), 1):
        if inner.kind is Kind.SEPARATOR:
            return True
        if (is_square or previous.kind is Kind.NUMBER) and _follows_a_gap(token.inner, place, is_square):
            return (
                is_square or inner.kind is Kind.NUMBER or token_at(token.inner, place + 1).kind is Kind.NUMBER
            )
    return any(map(is_list, token.inner))
