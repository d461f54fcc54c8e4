"""What is to be drawn in a problem, and under which constraints and tolerances."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from grader.errors import within
from grader.specs.problem import Problem
from grader.specs.question import Question
from grader.units.spellings import parse_unit
from grader.workflows.vary.data import Datum
from grader.workflows.vary.mentions import Mention
from grader.workflows.vary.reach import Dial, Grid, following_grid
from grader.workflows.vary.ties import Tie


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
        tied = (f"{tie.datum.name} == {tie.formula}" for tie in self.active_ties if tie.datum.is_shown)
        return (
            dict.fromkeys(tied, "as in the textbook")
            | dict.fromkeys(self._orders(), "keeps the textbook's order of sizes")
            | self.cuts
        )

    def _orders(self) -> Iterator[str]:
        """Keep the larger of two like values the larger, where their ranges overlap."""
        grids = self.grids()
        ordered = sorted(
            (datum for datum in grids if datum.role.keeps_order), key=lambda datum: datum.given.si
        )
        for role, dimension in dict.fromkeys((datum.role, datum.dimension) for datum in ordered):
            alike = [datum for datum in ordered if (datum.role, datum.dimension) == (role, dimension)]
            for small, large in pairwise(alike):
                ratio = parse_unit(small.given.unit).factor / parse_unit(large.given.unit).factor
                overlap = float(grids[small].high) * ratio >= float(grids[large].low) * (1 - 1e-9)
                if (
                    overlap
                    and small.keys & large.keys
                    and not (small.equals(large.given) or small.given.is_level)
                ):
                    yield f"{large.name} > {small.name}"
