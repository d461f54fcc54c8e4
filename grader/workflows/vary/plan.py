"""What is to be drawn in a problem, and under which constraints and tolerances."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, pairwise

from grader.errors import within
from grader.specs.problem import Problem
from grader.specs.question import Question
from grader.units.spellings import parse_unit
from grader.workflows.vary.data import Datum
from grader.workflows.vary.mentions import Mention
from grader.workflows.vary.reach import Dial, Grid, following_grid
from grader.workflows.vary.ties import MOST_CONSTRAINTS, Tie


def as_question(problem: Problem, name: str = "") -> Question:
    """Return the question that asks all the problem's own parts."""
    with within(problem.label):
        return Question(name, problem, problem.file.parts).checked()


@dataclass
class Plan:
    """The changes to a problem file. Each comes with its reason, which is written beside it."""

    problem: Problem
    data: list[Datum]
    dials: list[Dial]
    ties: list[Tie]
    mentions: list[Mention]  # all the numbers of the statement
    cautions: list[str]
    conflicts: list[str]  # between the statement and the model
    cuts: dict[str, str] = field(default_factory=dict)  # the reason for each constraint
    tolerances: dict[str, tuple[float, str]] = field(default_factory=dict)  # by part
    figures: int | None = None

    @property
    def moving(self) -> dict[Datum, Dial]:
        return {dial.datum: dial for dial in self.dials if dial.is_moving}

    @property
    def active_ties(self) -> list[Tie]:
        """The ties to values that move."""
        ties = (tie.among(self.moving) for tie in self.ties)
        return [tie for tie in ties if tie.factors]

    def grids(self) -> dict[Datum, Grid]:
        """Return the range of every parameter that is drawn."""
        grids = {datum: dial.grid for datum, dial in self.moving.items()}
        grids |= {tie.datum: following_grid(tie, grids) for tie in self.active_ties if tie.datum.is_shown}
        return {datum: grids[datum] for datum in self.data if datum in grids}

    def constraints(self) -> dict[str, str]:
        """Return the reason for each constraint that is to be added."""
        tied = [f"{tie.datum.name} == {tie.formula}" for tie in self.active_ties if tie.datum.is_shown]
        # The greatest differences are the likeliest to be spoken of, as in "the thicker part".
        pairs = sorted(self._overlapping(), key=lambda pair: abs(pair[0].given.si / pair[1].given.si))
        orders = [f"{large.name} > {small.name}" for small, large in pairs[: MOST_CONSTRAINTS - len(tied)]]
        return (
            dict.fromkeys(tied, "as in the textbook; the model may rely on it")
            | dict.fromkeys(orders, "the larger stays the larger")
            | self.cuts
        )

    def _overlapping(self) -> Iterator[tuple[Datum, Datum]]:
        """Yield the pairs of like values, the smaller first, that their ranges would let change places."""
        grids = self.grids()
        kinds = defaultdict(list)
        for datum in sorted(grids, key=lambda datum: datum.given.si):
            if datum.role.keeps_order and not datum.given.is_level:
                kinds[datum.role, datum.dimension].append(datum)
        for small, large in chain.from_iterable(map(pairwise, kinds.values())):
            ratio = parse_unit(small.given.unit).factor / parse_unit(large.given.unit).factor
            overlap = float(grids[small].high) * ratio >= float(grids[large].low) * (1 - 1e-9)
            if overlap and small.keys & large.keys and not small.equals(large.given):
                yield small, large
