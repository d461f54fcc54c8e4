"""One case of a problem, and the view through which its own code reads the graph of all the cases."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from grader.expressions.compiling import Expression
from grader.fem.system import Array
from grader.graph.steps import Edits, Graph, Rows
from grader.graph.values import Values, Variant

Returned = TypeVar("Returned")


@dataclass(frozen=True, eq=False)
class Case:
    """A graph that was built alone. Nothing in it knows of the other cases."""

    name: str
    title: str  # plain text that can stand within a sentence, such as "two elements"
    graph: Graph
    # For each step that it shares with an earlier case or with all, that step's name in the joint graph.
    shared: dict[str, str] = field(default_factory=dict)

    @property
    def heading(self) -> str:
        return self.title[:1].upper() + self.title[1:]

    def suffixed(self, name: str) -> str:
        return f"{name}_{self.name}"

    def joint_name(self, name: str) -> str:
        """Return the name in the joint graph of one of its steps or formulas, or of a parameter."""
        if name.startswith("$"):
            return name
        return self.shared.get(name) or self.suffixed(name)

    def reading(self, function: Callable[..., Returned]) -> Callable[..., Returned]:
        """Turn a function of this case's values into one of the joint values."""
        return partial(_in_case, self, function)

    def edits(self, edits: Edits) -> Edits:
        return {self.joint_name(name): self.reading(edit) for name, edit in edits.items()}

    def variant(self, joint: Variant) -> Variant:
        return Variant(CaseValues(self, joint.values), joint.row)


def _in_case(case: Case, function: Callable[..., Returned], joint: Values, *more: Any) -> Returned:
    return function(CaseValues(case, joint), *more)


class CaseValues(Values):
    """The joint values, with whatever has been changed in them, under the names that one case uses."""

    def __init__(self, case: Case, joint: Values) -> None:
        super().__init__(case.graph, joint.parameters, joint.count)
        self.overrides = joint.overrides
        self._case = case
        self._joint = joint

    def __getitem__(self, name: str) -> Array:
        return self._joint[self._case.joint_name(name)]

    def edited(self, *edits: Edits) -> Values:
        return CaseValues(self._case, self._joint.edited(*map(self._case.edits, edits)))

    def side_by_side(self, alternatives: Sequence[Edits]) -> Values:
        return CaseValues(self._case, self._joint.side_by_side(list(map(self._case.edits, alternatives))))

    def pinned(self, pins: Mapping[str, Array]) -> Values:
        renamed = {self._case.joint_name(name): pin for name, pin in pins.items()}
        return CaseValues(self._case, self._joint.pinned(renamed))

    def only(self, rows: Rows) -> Values:
        return CaseValues(self._case, self._joint.only(rows))


@dataclass(frozen=True)
class Compared:
    """One quantity of the table that compares the cases."""

    heading: str  # markup, without the unit
    places: Mapping[Case, tuple[str, int]]  # its step and flat index, in each case that has it
    exact: Expression | None = None  # where the author has written it
    text: str = ""  # what the author says of it
