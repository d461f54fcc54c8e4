"""What the expressions of one problem may use, and what reading them has found out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from grader.errors import GraderError
from grader.expressions.counts import Count
from grader.expressions.tree import Name, Node
from grader.fem.system import Array
from grader.units.dimensions import NUMBER
from grader.units.spellings import parse_unit
from grader.units.systems import UnitSystem

Parameters = Mapping[str, Array]


@dataclass
class Scope:
    """The numeric parameters of a problem, and its units if it names them."""

    symbols: Mapping[str, Name]
    units: UnitSystem | None = None
    textbook: Parameters = field(default_factory=dict)  # in SI
    is_issued: bool = False  # its papers have been handed out, so nothing that it once meant is refused
    # The temperatures that are known to be levels or known to be differences. The others are assumed.
    settled: set[str] = field(default_factory=set)
    # The temperatures that format 1 takes for differences where nothing else tells.
    differences_by_default: frozenset[str] = frozenset()
    is_on_one_scale: bool = False  # while a model is read that works with temperatures as plain numbers
    # The rest is filled in as expressions are read.
    trees: list[Node] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    # Each set of parameters that would have let the last expression be read, had they been of the other kind.
    rereadings: list[frozenset[str]] = field(default_factory=list)
    counts: dict[Node, Count] = field(default_factory=dict)  # of the author's own steps
    diameters: set[str] = field(default_factory=set)  # parameters that the model takes as diameters

    @property
    def is_bare(self) -> bool:
        """Whether the problem has no units at all."""
        return bool(self.units and self.units.is_bare)

    def doubt(self, message: str) -> None:
        """Refuse something ambiguous. In an issued exam it keeps its meaning, with a notice."""
        if not self.is_issued:
            raise GraderError(message)
        self.notices.append(f"{message} It is read as it was when the exam was issued; check the key.")

    def require_no_unit(self, unit: str) -> None:
        """Refuse a unit in a problem that has none. An angle may have one."""
        if self.is_bare and parse_unit(unit).dimension != NUMBER:
            raise GraderError(
                f'it is in {unit}, but units = "none". Remove the unit, or name a system of units.'
            )
