"""The grammar of an answer, as a parser that reads each token once.

answer  = rows                                   see `layout`
entry   = [direction] ["about"] ["±"] sum {note}
note    = direction | unit | remark | "or" entry | "(" entry ")"
sum     = product {("+" | "-") product}
product = signed {"*" signed | "/" divisor | power | unit}     see `unit_phrases`
divisor = signed {power}                         with no space between, as in EA/2L
signed  = {"+" | "-"} power
power   = atom {"'" | "^T"} ["^" signed]
atom    = number | symbol | "_" | call | bracket rows bracket
call    = function ["^" signed] (bracket rows bracket | power {symbol})

Numbers and formulas share it. Where text has two readings, the parser refuses it as ambiguous.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

from grader import limits
from grader.answers import doubts, words
from grader.answers.functions import GIVING_AN_ANGLE, ROOTS
from grader.answers.labels import Label, read_label
from grader.answers.layout import Clause, Style, clauses_of, entries_of, is_list
from grader.answers.text import AMBIGUOUS, Unreadable
from grader.answers.tokens import VALUE_KINDS, Kind, Token, all_tokens, token_at, written
from grader.answers.tree import Call, Empty, Node, Noted, Number, Power, Product, Sum, Symbol, Table, Unit
from grader.answers.unit_phrases import starts_with_a_word, unit_at
from grader.errors import shortened

_TIMES = ("*", "×")
_ANGLES = ("theta", "phi", "alpha", "beta", "gamma", "psi")
_COUNTED = re.compile(rf"\b{words.COUNTED} ?\d+", re.IGNORECASE)


def parse(tokens: Sequence[Token], style: Style, bracket: str = "", depth: int = 0) -> Node:
    """Read a whole answer, or what one pair of brackets holds."""
    rows: list[list[Node]] = []
    labels: list[Label | None] = []
    clauses = clauses_of(tokens, style)
    for row in clauses:
        rows.append([])
        for clause in row:
            clause = _without_zero(clause) if style.is_formula and style.is_one else clause
            if clause.links and not clause.value:
                raise Unreadable("It has nothing after an equals sign.")
            label = read_label(clause.links, style.senses) if clause.links else None
            entries = entries_of(clause.value, bracket, len(row) > 1, style)
            nodes = [node for entry in entries for node in _Parser(entry, style, depth).entry(bracket)]
            rows[-1] += _labelled(nodes, label, style)
            labels += [label] + [None] * (len(nodes) - 1)
    if not rows:
        raise Unreadable("It holds no value.")
    doubts.check_list(tokens, labels, bracket)
    # A long vector is wrapped over several lines, and labelled entries may be laid out in any way.
    is_wrapped = bracket == "[" and all(token.text != ";" for token in tokens)
    if style.is_vector and (is_wrapped or all(labels)):
        rows = [[node for row in rows for node in row]]
    whole = rows[0][0] if len(rows) == len(rows[0]) == 1 else Table(rows)
    heading = labels[0]
    if heading and len(labels) > 1 and not any(labels[1:]):
        return Noted(whole, heading.names, heading.unit, heading.direction)
    return whole


def _without_zero(clause: Clause) -> Clause:
    """Take the left side of an equation such as `K - ω²M = 0`."""
    is_zero = [token.text for token in all_tokens(clause.value)] == ["0"]
    if is_zero and clause.links and re.search("[-+]", written(clause.links[-1])):
        return Clause(clause.links[:-1], clause.links[-1])
    return clause


def _labelled(nodes: list[Node], label: Label | None, style: Style) -> list[Node]:
    if not label:
        return nodes
    if len(nodes) > 1:
        return [Noted(node, (), label.unit, label.direction) for node in nodes]
    names = [label.names] if style.is_one else [label.names, *([name] for name in label.equals)]
    return [Noted(nodes[0], name, label.unit, label.direction) for name in names]


class _Parser:
    """Reads one entry."""

    def __init__(self, tokens: Sequence[Token], style: Style, depth: int) -> None:
        self.tokens = tokens
        self.style = style
        self.depth = depth
        self.place = 0

    def peek(self, ahead: int = 0) -> Token:
        return token_at(self.tokens, self.place + ahead)

    def take(self) -> Token:
        self.place += 1
        return self.peek(-1)

    def skip(self, *texts: str) -> bool:
        """Take the next token if it is one of these."""
        is_there = self.peek().text in texts
        self.place += is_there
        return is_there

    def refuse(self) -> NoReturn:
        token = self.peek()
        if words.has_hedge(written(self.tokens[self.place :])):
            raise Unreadable("It does not give one definite value.")
        if starts_with_a_word(token) and self.style.is_formula:
            raise Unreadable(f"It has '{shortened(token.text, 20)}', which is no symbol of this question.")
        if starts_with_a_word(token) and self.place:
            rest = shortened(written(self.tokens[self.place :]), 30)
            raise Unreadable(f"'{rest}' is neither a known unit nor part of a number.")
        wanted = "mathematics" if self.style.is_formula else "a number"
        raise Unreadable(f"'{shortened(written(self.tokens), 30)}' could not be read as {wanted}.")

    def entry(self, bracket: str) -> list[Node]:
        """Read all the tokens. They give one value, or two after a ± sign."""
        if len(self.tokens) == 1 and self.peek().kind is Kind.NUMBER:
            doubts.check_length(self.tokens)
            return [Number(self.peek().text)]
        if [token.text for token in self.tokens] in ([], ["-"]):
            return [Empty()]
        doubts.check_length(self.tokens)
        direction = ""
        if self.peek().kind is Kind.DIRECTION:
            direction = words.direction_of(self.take().text)
            self.skip("by", "of")
        if self.peek().kind is Kind.ROUGHLY or self.peek().text == "~":
            self.take()
            self.skip(".")
        is_pair = self.style.takes_pair and self.skip("±")
        start = self.place
        value = self.sum()
        if not self.style.is_formula:
            doubts.check_number(self.tokens[start : self.place], value, bracket)
        if direction or self.peek().kind is not Kind.END:
            value = self.notes(Noted(value, direction=direction), bracket)
        return [Sum([(-1, value)]), value] if is_pair else [value]

    def notes(self, noted: Noted, bracket: str) -> Noted:
        end_of_value = self.place
        while self.peek().kind is not Kind.END:
            token = self.peek()
            said = token.inner if token.kind is Kind.GROUP else self.tokens[self.place :]
            first = token_at(said, 0)
            is_alone = token.kind is not Kind.GROUP or all(other.text == "." for other in said[1:])
            if token.kind is Kind.SEPARATOR or self.is_punctuation():
                self.take()
            elif first.kind is Kind.DIRECTION and is_alone and not noted.direction:
                self.take()
                noted = replace(noted, direction=words.direction_of(first.text))
            elif self.is_restatement() and not noted.again:
                noted = replace(noted, again=self.restatement(self.tokens[:end_of_value]))
            elif not noted.unit and (unit := self.unit()):
                noted = replace(noted, unit=unit.text)
            # In `EA/L (2 for each)` the 2 belongs to the remark, and is no factor.
            elif self.is_remark() and (bracket != "(" or token.kind is Kind.GROUP):
                self.place = self.place + 1 if token.kind is Kind.GROUP else len(self.tokens)
                noted = replace(noted, labels=noted.labels or self.labels_in(written(said)))
            else:
                self.refuse()
        return noted

    def labels_in(self, remark: str) -> list[str]:
        """Return the labels that a remark such as `at node 2` or `(hoop, axial)` gives."""
        may_name = self.style.is_vector and not re.search(r"\d", remark)
        return _COUNTED.findall(remark)[:1] or (re.split(", | and ", remark) if may_name else [])

    def is_punctuation(self) -> bool:
        is_before_prose = self.peek(1).kind in (Kind.REMARK, Kind.ROUGHLY, Kind.DIRECTION, Kind.WORD)
        is_dash = self.peek().text == "-" and self.peek().is_spaced and self.peek(1).is_spaced
        return (self.peek().text == "." and self.peek(1).kind is not Kind.NUMBER) or (
            is_dash and is_before_prose
        )

    def is_remark(self) -> bool:
        token = self.peek()
        if token.kind is Kind.GROUP:
            starts_like_prose = token_at(token.inner, 0).kind not in (Kind.SYMBOL, Kind.FUNCTION, Kind.GROUP)
            return starts_like_prose and words.is_remark(token.text[1:-1])
        can_start = token.kind in (Kind.REMARK, Kind.ROUGHLY) or _COUNTED.fullmatch(token.text)
        return bool(can_start) and words.is_remark(written(self.tokens[self.place :]))

    def is_restatement(self) -> bool:
        """Say whether the value is about to be said again, as in `20 rad/s (3.18 Hz)`."""
        token = self.peek()
        if self.style.is_formula or not token.text.startswith("(") or self.is_remark():
            return token.kind is Kind.OR and not self.style.is_formula
        first = token_at(token.inner, 0)
        if first.kind in (Kind.OR, Kind.EQUALS, Kind.ROUGHLY) or first.text == "~":
            return True
        is_after_a_unit = self.peek(-1).kind in (Kind.WORD, Kind.DIRECTION)
        # `2 (3 + 4)` is a product, but `0.75 (3/4)` and `7.5 (3 + 4.5)` say one thing twice.
        has_sum = any(inner.text in ("+", "-") for inner in token.inner[1:])
        has_unit = any(inner.kind is Kind.WORD for inner in token.inner)
        starts_number = first.kind is Kind.NUMBER or first.text in ("-", "+")
        starts_number |= first.text == "pi" and has_unit
        is_product = has_sum and not has_unit and "." not in self.peek(-1).text
        is_set_apart = token.is_spaced and not is_list(token) and not is_product
        is_last = self.peek(1).kind not in VALUE_KINDS and self.peek(1).text not in (*_TIMES, "/", "^")
        is_unit = starts_with_a_word(token)
        return starts_number and is_last and not is_unit and (is_after_a_unit or is_set_apart)

    def restatement(self, value: Sequence[Token]) -> Node:
        if self.peek().kind is Kind.GROUP:
            again = self.take().inner
        else:
            again = self.tokens[self.place :]
            self.place = len(self.tokens)
        again = again[1:] if again[0].kind in (Kind.OR, Kind.EQUALS) else again
        doubts.check_restatement(value, again)
        return parse(again, self.style, depth=self.deeper())

    def deeper(self) -> int:
        if self.depth >= limits.NESTING:
            raise Unreadable(f"It is nested more than {limits.NESTING} deep.")
        return self.depth + 1

    def sum(self) -> Node:
        terms = [(1, self.product())]
        while self.peek().text in ("+", "-") and not self.is_punctuation():
            # `5 -3` is two entries, or a slip.
            if self.peek().is_spaced and not self.peek(1).is_spaced and not self.style.is_formula:
                self.refuse()
            sign = -1 if self.take().text == "-" else 1
            terms.append((sign, self.product()))
        return Sum(terms) if len(terms) > 1 else terms[0][1]

    def product(self) -> Node:
        above = [self.signed()]
        below: list[Node] = []
        last = above
        while self.peek().kind is not Kind.END:
            if unit := self.unit():
                # In `10 kN/2 mm` each unit goes with its number, but `1/2 mm` is half a millimetre.
                has_unit = any(isinstance(factor, Unit) for factor in above)
                (last if has_unit else above).append(unit)
            elif self.peek().text in _TIMES:
                above.append(self.multiplier(is_after_divisor=last is below))
                last = above
            elif self.skip("/"):
                below.append(self.divisor(above))
                last = below
            elif self.is_inches():
                above = [Sum([(1, Product(above, below)), (1, self.product())])]
                below = []
            elif self.is_beside():
                above.append(self.power())
                last = above
            else:
                break
        return Product(above, below) if len(above) > 1 or below else above[0]

    def unit(self) -> Unit | None:
        if self.style.is_formula:
            return None
        text, self.place = unit_at(self.tokens, self.place)
        return Unit(text) if text else None

    def multiplier(self, is_after_divisor: bool) -> Node:
        """Read a times sign and what follows it. A copied `×10⁻⁴` often arrives as `×10-4`."""
        is_lost_power = doubts.is_lost_power(self.tokens, self.place, is_after_divisor, self.style.is_formula)
        self.take()
        if not is_lost_power:
            return self.signed()
        self.take()
        return Number(f"1e{self.take().text}{self.take().text}")

    def is_inches(self) -> bool:
        """Say whether the inches of a length such as `5 ft 3 in` come next."""
        texts = (self.peek(-1).text, self.peek(1).text)
        return texts == ("ft", "in") and self.peek().kind is Kind.NUMBER and self.place == 2

    def is_beside(self) -> bool:
        """Say whether the next token multiplies what is before it, with no sign between them."""
        token = self.peek()
        previous = self.peek(-1)
        if token.kind is Kind.NUMBER:
            return previous.kind is Kind.GROUP and (not token.is_spaced or is_list(previous))
        if token.kind is Kind.GROUP:
            is_note = token_at(token.inner, 0).kind is Kind.DIRECTION or self.is_remark()
            return not is_note and not self.is_restatement()
        return token.kind in (Kind.SYMBOL, Kind.FUNCTION)

    def divisor(self, above: Sequence[Node]) -> Node:
        """`EA/2L` divides by 2L, and `1/2 x` is half of x. `1/2x` and `E/rho L` could be either."""
        first = self.peek()
        numerator = above[0].terms[0][1] if isinstance(above[0], Sum) else above[0]
        is_fraction = len(above) == 1 and isinstance(numerator, Number) and first.kind is Kind.NUMBER
        factors = [self.signed()]
        while first.kind is not Kind.GROUP and self.peek().kind in (Kind.SYMBOL, Kind.FUNCTION):
            if self.peek().is_spaced and is_fraction:
                break
            if self.peek().is_spaced or (is_fraction and self.peek().text != "pi"):
                doubts.refuse_divisor(self.tokens)
            factors.append(self.power())
        following = self.peek()
        if following.text.startswith("(") and not following.is_spaced and not is_list(following):
            # `1/4(1 - x)` is a quarter of the bracket. `E/2(1 + nu)` and `E/(1 + nu)(1 - nu)` are unclear.
            is_share = is_fraction and (self.style.is_formula or numerator == Number("1"))
            if self.is_beside() and isinstance(factors[-1], Number | Sum) and not is_share:
                doubts.refuse_divisor(self.tokens)
        return Product(factors) if len(factors) > 1 else factors[0]

    def signed(self) -> Node:
        sign = 1
        while self.peek().text in ("+", "-"):
            sign *= -1 if self.take().text == "-" else 1
        return self.power() if sign > 0 else Sum([(-1, self.power())])

    def power(self) -> Node:
        is_group = self.peek().kind in (Kind.GROUP, Kind.FUNCTION)
        base = self.atom()
        doubts.check_base(self.peek(-1), self.peek())
        if is_group and self.transposes():
            base = Call("transpose", base)
        return Power(base, self.exponent()) if self.skip("^") else base

    def transposes(self) -> bool:
        if not is_list(self.peek(-1)):
            return False
        if self.peek().text in ("^", ".") and self.peek(1).text in ("T", "t", "(T)"):
            self.place += 2
            return True
        return self.skip("'", "prime") or (self.peek().kind is Kind.WORD and self.skip("T"))

    def exponent(self) -> Node:
        # Nobody raises to the power of 1, so `x^1/2` is a root.
        if [self.peek().text, self.peek(1).text] == ["1", "/"] and self.peek(2).text in ("2", "3", "4"):
            self.place += 2
            return Product([Number("1")], [Number(self.take().text)])
        return self.nested()

    def nested(self) -> Node:
        outer = self.depth
        self.depth = self.deeper()
        value = self.signed()
        self.depth = outer
        return value

    def atom(self) -> Node:
        match self.peek().kind:
            case Kind.NUMBER:
                return Number(self.take().text)
            case Kind.SYMBOL:
                name = self.take().text
                # Excel writes PI().
                self.skip("()")
                return Symbol(name)
            case Kind.EMPTY if len(self.tokens) == 1:
                self.take()
                return Empty()
            case Kind.GROUP:
                group = self.take()
                return parse(group.inner, self.style, group.text[0], self.deeper())
            case Kind.FUNCTION:
                return self.call(self.take().text)
        self.refuse()

    def call(self, function: str) -> Node:
        exponent = self.exponent() if self.skip("^") else None
        if exponent == Sum([(-1, Number("1"))]) and f"a{function}" in GIVING_AN_ANGLE:
            function = f"a{function}"
            exponent = None
        if function == "log":
            raise Unreadable("log may be to base 10 or to base e. Write ln or log10.", AMBIGUOUS)
        argument = self.argument(function)
        value: Node = Call(function, argument)
        if function in ROOTS:
            value = Power(argument, Number(repr(ROOTS[function])))
        elif function in ("power", "rational"):
            if not isinstance(argument, Table) or [len(row) for row in argument.rows] != [2]:
                raise Unreadable(f"{function} takes two values.")
            first, second = argument.rows[0]
            value = Power(first, second) if function == "power" else Product([first], [second])
        return Power(value, exponent) if exponent else value

    def argument(self, function: str) -> Node:
        """`sin ωt` is the sine of the product, but `√3 L` and `sin θ L` are L times the function."""
        if self.peek().kind is Kind.GROUP:
            return self.atom()
        factors = [self.nested()]
        if function in ROOTS:
            doubts.check_root(self.tokens, self.place)
            return factors[0]
        while self.peek().kind is Kind.SYMBOL and self.peek(-1).text not in _ANGLES:
            if self.peek().is_spaced and self.peek(-1).text not in ("omega", "w", "pi"):
                break
            factors.append(self.power())
        if self.skip("°"):
            return Product([*factors, Unit("°")])
        # `cos θ/L` is over L, but `sin θ/2`, `sin πx/L` and `sin x L` are unclear.
        is_angle = self.peek(-1).text in _ANGLES
        is_divided = self.peek().text == "/" and (not is_angle or self.peek(1).kind is Kind.NUMBER)
        if is_divided or (self.peek().kind is Kind.SYMBOL and not is_angle):
            raise Unreadable(f"It is unclear how much {function} applies to. Use brackets.", AMBIGUOUS)
        return Product(factors)
