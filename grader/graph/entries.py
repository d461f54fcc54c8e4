"""One entry of a vector or matrix, as a step that a part can ask for."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from grader.errors import GraderError, counted
from grader.fem.system import Array
from grader.graph.conversion import entry_unit
from grader.graph.steps import Compute, Graph, Match, Step
from grader.graph.values import Values

_ENTRY = re.compile(r"\s*(?P<whole>[A-Za-z]\w*)\s*[\[(](?P<places>.*)[\])]\s*", re.ASCII)
_PLACES = re.compile(r"\s*\d{1,4}\s*(,\s*\d{1,4}\s*)?", re.ASCII)
_BOLD = re.compile(r"\\(?:mathbf|boldsymbol)\{(\\?[A-Za-z]+)\}")
# A symbol that is one letter, perhaps with a bar or an element's number, has room for a subscript.
_ONE_LETTER = re.compile(r"(\\bar\{)?\{*\\?[A-Za-z]+\}*(\^\{\(\d+\)\})?")


@dataclass(frozen=True)
class Entry:
    """An entry as a file names it, such as `K[1, 2]`. Its places are counted from 1."""

    whole: str
    places: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.whole}[{', '.join(map(str, self.places))}]"

    @property
    def label(self) -> str:
        """Its name in answer files. `u_3` would not do, since the third entry of u need not be u₃."""
        if len(self.places) == 1:
            return f"{self.whole}_entry{self.places[0]}"
        return "_".join([self.whole, *map(str, self.places)])

    def index_in(self, shape: tuple[int, ...]) -> int:
        """Return its flat index in a step of this shape, or refuse an entry that the step lacks."""
        if not shape:
            raise GraderError(f'{self.whole} is one value, and has no entries. Ask for "{self.whole}".')
        is_inside = all(1 <= place <= size for place, size in zip(self.places, shape, strict=False))
        if len(self.places) != len(shape) or not is_inside:
            size = f"is {shape[0]} by {shape[1]}" if shape[1:] else f"has {counted(shape[0], 'value')}"
            first = Entry(self.whole, (1,) * len(shape))
            raise GraderError(f"{self.whole} {size}. Ask for one from {first} to {Entry(self.whole, shape)}.")
        return int(np.ravel_multi_index([place - 1 for place in self.places], shape))


def read_entry(text: str) -> Entry | None:
    """Read a name such as `K[1, 2]`. A name without brackets is that of a whole step, and gives None."""
    found = _ENTRY.fullmatch(text)
    if not found:
        return None
    if not _PLACES.fullmatch(found["places"]):
        raise GraderError("an entry is picked by whole numbers, counted from 1. Write it like K[1, 2].")
    return Entry(found["whole"], tuple(map(int, found["places"].split(","))))


def label_of(name: str) -> str:
    """Return the label of the part that a file names, which may be written as an entry."""
    entry = read_entry(name)
    return entry.label if entry else name


def add_entry(graph: Graph, entry: Entry) -> None:
    """Let a part ask for an entry of one of the graph's steps, under the entry's label."""
    formula = graph.formulas.get(entry.label)
    if str(entry) in graph.steps or (formula and formula.is_entry):
        return
    if entry.label in graph.askable():
        raise GraderError(f"its name in answer files is {entry.label}, which a step has. Rename that step.")
    # The marker may have made these already, for the graph without this entry.
    graph.linked = graph.suspects = None
    whole = graph.asked(entry.whole)
    if whole is None:
        # SymPy is slow to import, and only a formula needs it.
        from grader.graph.formula_entries import add_formula_entry

        add_formula_entry(graph, entry)
        return
    if whole.match is Match.MODE:
        raise GraderError(
            "a mode may have any scale, so one entry has no value of its own. Ask for the whole mode, or "
            f'add a step for a ratio, such as formula = "{entry.whole}[2] / {entry.whole}[1]".'
        )
    graph.add(entry_step(entry, whole))


def entry_step(entry: Entry, whole: Step) -> Step:
    """Return the step that is this entry of another."""
    index = entry.index_in(whole.shape)
    # The other forms of K and F have the supports applied, which would change what the entry means.
    forms = () if whole.held and not whole.prescribed else whole.forms
    row, column = divmod(index, len(whole.columns) or 1)
    return Step(
        str(entry),
        partial(_picked, lambda values: values[whole.name], index),
        whole.dimensions[index],
        label=entry.label,
        entry_of=(whole.name, index),
        title=_title(entry, whole),
        own_noun=f"{_position(entry)} entry of the {whole.noun}",
        symbol=_symbol(entry, whole),
        match=Match.ENTRIES if whole.match is Match.ANY_ORDER else whole.match,
        scale=whole.scale if whole.match is Match.TEMPERATURE else partial(_scale, whole, index),
        forms=[partial(_picked, form, index) for form in forms],
        routes=[partial(_picked, route, index) for route in whole.routes],
        senses=[whole.senses[row % len(whole.senses)]] if whole.senses else (),
        column_senses=whole.column_senses[column : column + 1],
        own_unit=entry_unit(whole, index, whole.own_unit) if whole.own_unit else "",
        check_unit=whole.check_unit,
        per=whole.per,
        uses_scale=whole.uses_scale,
        is_per_radian=whole.is_per_radian,
        zero=whole.zero,
    )


def _picked(compute: Compute, index: int, values: Values) -> Array:
    return compute(values).reshape(values.count, -1)[:, index]


def _scale(whole: Step, index: int, values: Values) -> Array:
    """Return what a zero is judged against: the smallest of the other entries, in this entry's dimension."""
    sizes = np.abs(values[whole.name]).reshape(values.count, -1)
    if whole.powers is not None:
        sizes = sizes * np.power.outer(values.span, whole.powers[index] - whole.powers)
    return np.where(sizes > 0, sizes, sizes.max(axis=1, keepdims=True)).min(axis=1)


def _has_own_symbol(entry: Entry, whole: Step) -> bool:
    """Say whether the label of an entry's row, such as u₂, stands for the entry itself."""
    return not (whole.columns or whole.entry_noun) and "_" in whole.rows[entry.places[0] - 1]


def _symbol(entry: Entry, whole: Step) -> str:
    if _has_own_symbol(entry, whole):
        return whole.rows[entry.places[0] - 1]
    letter = _BOLD.sub(r"\1", whole.symbol)
    if not _ONE_LETTER.fullmatch(letter):
        letter = rf"\left({whole.symbol}\right)"
    separator = "," if max(entry.places) > 9 else ""
    return f"{letter}_{{{separator.join(map(str, entry.places))}}}"


def _position(entry: Entry) -> str:
    """Write where an entry stands without any math, as `(1, 2)` or `3rd`."""
    if len(entry.places) == 2:
        return str(entry.places)
    place = entry.places[0]
    ending = "th" if place // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    return f"{place}{ending}"


def _title(entry: Entry, whole: Step) -> str:
    """Name the entry, and what its row and column stand for, since a student may have another order."""
    title = f"entry ${_symbol(entry, whole)}$ of the {whole.title.removesuffix('.')}"
    if _has_own_symbol(entry, whole):
        return title
    sides = zip(("row", "column"), (whole.rows, whole.columns), entry.places, strict=False)
    where = ", ".join(_in_words(side, labels[place - 1]) for side, labels, place in sides)
    return f"{title} ({where})"


def _in_words(side: str, label: str) -> str:
    return f"{side} {label}" if label.isdigit() else f"{side} ${label}$"
