"""What the labels in an answer say of its step: whether they name it, and which entry each one names.

Only what the step declares is used, and never its key. Labels that point elsewhere are a doubt.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from grader.answers.names import Name, name_of, words_of
from grader.answers.text import AMBIGUOUS, Unreadable
from grader.errors import shortened
from grader.graph.steps import Match, Step
from grader.units.dimensions import FORCE, LENGTH, NUMBER
from grader.units.spellings import is_spelling, readings

# The Latin letters that are typed for Greek ones.
_STANDS_FOR = {"e": "epsilon", "g": "gamma", "s": "sigma", "t": "tau", "w": "omega"}
# Quantities that are taken for one another. A unit tells a frequency from a circular one.
_FREQUENCIES = {"omega", "f", "lambda"}
_RIVALS = ({"u", "v", "theta"}, {"sigma", "epsilon"}, {"omega", "t", "period"}, _FREQUENCIES)
# What a stem says of its entry, where the entries differ in dimension.
_STEMS = {
    FORCE: "r f p v h n q force shear",
    FORCE * LENGTH: "m moment couple",
    LENGTH: "u v w y d delta deflection displacement",
    NUMBER: "theta phi slope rotation",
}
_AXIS_OF_SENSE = {"right": "x", "left": "x", "up": "y", "down": "y"}
# The letters that textbooks put below a symbol for a word, besides its first.
_SUBSCRIPTS = {"hoop": ("theta", "t", "c"), "axial": ("l", "z", "x")}
# Words and letters that have a usual order.
_SERIES = [
    series.split()
    for series in (
        "left middle right",
        "inner middle outer",
        "top middle bottom",
        "first second third fourth last",
        "start middle end",
        "max min",
        "radial hoop axial",
        "horizontal vertical",
        "xi eta zeta",
        "cos sin",
        "c s",
        "l r",
        "i o",
        "a b c d e f g",
        "i j k l m n",
        "u v w",
        "x y z",
    )
]
_ARITHMETIC = re.compile(r"\^(?! ?\(?T\b)|[/*×√].|\b(?:sqrt|squared|tan|sin|cos)")
_FACTOR = re.compile(r"(?<![^\W\d])(?!sqrt|squared|tan|sin|cos)[^\W\d]\w*(?:\{\w+\})?")
_ELEMENT_NUMBER = re.compile(r"\^\(*(?:\d+|e)\)*$")
_LIST = re.compile(r", and |, | and ")


class Naming:
    def __init__(self, step: Step, asked: str) -> None:
        self.step = step
        self.asked = asked
        self.symbol = name_of(step.symbol)
        self.rows = [name_of(row) for row in step.rows] or [self.symbol]
        self.stems = {self.symbol.stem, *(row.stem for row in self.rows)}
        self.title = words_of(step.title)
        along = [_AXIS_OF_SENSE.get(sense, "") for sense in step.senses] or [""]
        self.axes = [row.axis or along[place % len(along)] for place, row in enumerate(self.rows)]

    def check(self, label: str, unit: str) -> None:
        """Refuse a label that names another quantity. `unit` is the one written after its value."""
        name = name_of(label)
        if not unit and self._may_give_a_unit(label):
            raise Unreadable(f"'{shortened(label, 30)}' may give a unit or be a quotient.", AMBIGUOUS)
        if _ARITHMETIC.search(label) and not label.endswith(f"/{self.asked}"):
            is_other = self._is_worked_on(label)
        else:
            is_other = self._is_rival(name, unit) or (self.step.size == 1 and self._is_other_entry(name))
        if is_other:
            raise Unreadable(f"'{shortened(label, 30)}' may not be the quantity that is asked.", AMBIGUOUS)

    def _stem(self, name: Name) -> str:
        meant = _STANDS_FOR.get(name.stem, "")
        return meant if meant and meant in self.stems and name.stem not in self.stems else name.stem

    def _may_give_a_unit(self, label: str) -> bool:
        """Say whether this is like `u/m`, where taking it for a unit would change the value."""
        _, line, below = label.rpartition("/")
        below = below.strip()
        if not line or below == self.asked or not is_spelling(below):
            return False
        return any(unit.dimension in self.step.dimensions for unit in readings(below))

    def _is_rival(self, name: Name, unit: str) -> bool:
        if name.stem in self.stems or name.stem in self.title or (unit and name.stem in _FREQUENCIES):
            return False
        is_named = self.step.match is not Match.MODE  # books call a mode u, v or almost anything
        return is_named and any(name.stem in rivals and self.stems & rivals for rivals in _RIVALS)

    def _is_worked_on(self, label: str) -> bool:
        """Say whether this is a power, a multiple or a function of what is asked, such as `ω^2`."""
        if re.search(r"/|frac|sqrt|\^\{?[-\d]", self.step.symbol):
            return False
        # The power in `σ^(2)` may be the number of an element.
        if _ELEMENT_NUMBER.search(label) and self.stems.isdisjoint(_FREQUENCIES - {"f"}):
            numbers = {number for row in (self.symbol, *self.rows) for number in row.numbers}
            if numbers.issuperset(name_of(label).numbers):
                return False
        # Among several symbols, as in `EA/L`, it is working.
        factors = [name_of(factor) for factor in _FACTOR.findall(label) if factor not in ("pi", "π")]
        return len(factors) == 1 and self._stem(factors[0]) in self.stems

    def _is_other_entry(self, name: Name) -> bool:
        own = self.rows[0]
        if name.axis not in ("", own.stem, self.axes[0]) and self.axes[0]:
            return True
        for series in _SERIES:
            said = {word for word in name.pieces if word in series and len(word) > 2}
            if said and said.isdisjoint(self.title) and not set(series).isdisjoint(self.title):
                return True
        is_same_stem = self._stem(name) == own.stem or (not name.stem and self.step.entry_of)
        if is_same_stem and len(name.numbers) == len(own.numbers) == 1:
            # The 0 of `ω0` numbers nothing.
            return name.numbers not in (own.numbers, (0,))
        if not is_same_stem or not len(name.pieces) == len(own.pieces) == 2:
            return False
        letters = (name.pieces[1], own.pieces[1])
        is_known = letters[0] == letters[1] or any(letters[0] in _letters_for(word) for word in self.title)
        return not is_known and all(len(letter) == 1 and letter.isalpha() for letter in letters)

    def has_numbers_of_rows(self, labels: Sequence[str], places: Sequence[int]) -> bool:
        """Say whether the labels are numbered just as these rows are, which may be as nodes 1, 3 and 2."""
        return [name_of(label).numbers for label in labels] == [self.rows[place].numbers for place in places]

    def check_positions(self, labels: Sequence[str], places: Sequence[int]) -> None:
        """Where only some entries have labels, refuse one that stands in the place of another entry."""
        for position, (label, place) in enumerate(zip(labels, places, strict=True)):
            name = name_of(label)
            # The first label may be that of the whole list, so only a word of the title tells against it.
            clues = self._clues(name) if position else [self._by_title(name)]
            if label and any(clue and place not in clue for clue in clues):
                raise _unplaced()

    def goes_by_position(self, labels: Sequence[str]) -> bool:
        """Say whether two labels differ, and yet neither a clue nor a number tells their places apart."""
        names = [name for name in {*map(name_of, labels)} if name.pieces and not name.numbers]
        every = frozenset(range(len(self.rows)))
        possible = [every.intersection(*self._clues(name)) for name in names if name not in self.rows]
        return len(set(possible)) < len(possible)

    def places(self, labels: Sequence[str], places: Sequence[int]) -> list[int]:
        """Share out these places among the labels. Those that nothing tells apart keep their order."""
        names = [name_of(label) for label in labels]
        groups: dict[frozenset[int], list[int]] = defaultdict(list)
        for position, name in enumerate(names):
            groups[frozenset(places).intersection(*self._clues(name))].append(position)
        found: dict[int, int] = {}
        for possible in sorted(groups, key=len):
            free = sorted(possible - set(found.values()))
            if len(free) != len(groups[possible]):
                raise _unplaced()
            found.update(zip(self._in_order(groups[possible], names, free), free, strict=True))
        return [found[position] for position in range(len(labels))]

    def _clues(self, name: Name) -> Iterator[set[int]]:
        """Yield the places that each part of a label allows."""
        stem = self._stem(name)
        by_stem = {place for place, row in enumerate(self.rows) if row.stem == stem}
        if stem == "shear":
            by_stem = {place for place, row in enumerate(self.rows) if row.stem in ("gamma", "tau", "v")}
        by_dimension = self._by_dimension(stem)
        axis = name.axis or self._axis_of_word(name)
        by_axis = {place for place, own in enumerate(self.axes) if axis and own == axis}
        if by_axis or (name.axis and all(row.axis for row in self.rows)):
            # An axis says more than the stem, since `σxy` is written for τxy.
            yield by_axis
        elif by_stem:
            yield by_stem
        yield from filter(None, (by_dimension, self._by_title(name)))

    def _axis_of_word(self, name: Name) -> str:
        """H is a horizontal force, and the axis of a solid of revolution is z."""
        if "r" in self.axes:
            return "r" if "radial" in name.pieces else "z" if "axial" in name.pieces else ""
        return "x" if name.stem == "h" else ""

    def _by_dimension(self, stem: str) -> set[int]:
        if self.step.powers is None:
            return set()
        kinds = {(kind.length, kind.mass) for kind, stems in _STEMS.items() if stem in stems.split()}
        return {place for place, own in enumerate(self.step.dimensions) if (own.length, own.mass) in kinds}

    def _by_title(self, name: Name) -> set[int]:
        """Find a label in a title that lists the entries, as `hoop and axial strains` does."""
        items = [set(words_of(item)) - {"the"} for item in _LIST.split(self.step.title)]
        if len(items) != len(self.rows):
            return set()
        # In `nodal forces, in kN` the comma parts no list, and `strains` belongs to every item.
        is_list = " and " in self.step.title and all(items)
        firsts = [next((word for word in self.title if word in item), "") for item in items]
        by_word = {place for place, word in enumerate(firsts) if word in name.pieces}
        letter = name.pieces[-1] if len(name.pieces) == 2 else ""
        by_letter = {
            place
            for place, word in enumerate(firsts)
            if any(word in series for series in _SERIES) and letter in _letters_for(word)
        }
        return (by_word or by_letter) if is_list else set()

    def _in_order(self, positions: list[int], names: Sequence[Name], free: Sequence[int]) -> list[int]:
        """Put some labels in the order of the free places. A number settles that, and a word cannot."""
        numbers = [names[position].numbers for position in positions]
        if len(set(numbers)) == len(numbers) and all(len(number) == 1 for number in numbers):
            own = [self.rows[place].numbers for place in free]
            order = own if sorted(own) == sorted(numbers) else sorted(numbers)
            return [positions[numbers.index(number)] for number in order]
        if _is_out_of_order([names[position] for position in positions]):
            raise _unplaced()
        return positions


def _letters_for(word: str) -> tuple[str, ...]:
    return (word[:1], *_SUBSCRIPTS.get(word, ()))


def _is_out_of_order(names: Sequence[Name]) -> bool:
    """Say whether two labels that differ in one word or letter have it against its usual order."""
    for place, first in enumerate(names):
        for second in names[place + 1 :]:
            earlier = list(Counter(first.pieces) - Counter(second.pieces))
            later = list(Counter(second.pieces) - Counter(first.pieces))
            if len(earlier) == len(later) == 1 and _is_after(earlier[0], later[0]):
                return True
    return False


def _is_after(one: str, other: str) -> bool:
    if one.isdecimal() and other.isdecimal():
        return int(one) > int(other)
    return any(one in series and other in series[: series.index(one)] for series in _SERIES)


def _unplaced() -> Unreadable:
    return Unreadable("It is unclear which entry each label names. Use the labels of the paper.", AMBIGUOUS)
