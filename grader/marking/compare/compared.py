"""A class's answers to one part, beside the key."""

from dataclasses import dataclass

from grader.fem.system import Array
from grader.graph.steps import Mask, Rows, Step
from grader.marking.compare.gauge import Gauge


@dataclass(frozen=True, eq=False)
class Compared:
    """Each array has a flat row for each student, in SI."""

    gauge: Gauge
    given: Array  # NaN is an entry that was left out
    surplus: Array  # how many entries there are beyond those asked
    is_read: Mask
    expected: Array  # the key, in the form that the answer comes nearest to
    errors: Array  # in tolerances
    right: Mask

    @property
    def step(self) -> Step:
        return self.gauge.step

    @property
    def is_off(self) -> Mask:
        """The students whose answer was read, and differs from the key."""
        return self.is_read & ~self.right

    def only(self, rows: Rows) -> "Compared":
        return Compared(
            self.gauge.only(rows),
            self.given[rows],
            self.surplus[rows],
            self.is_read[rows],
            self.expected[rows],
            self.errors[rows],
            self.right[rows],
        )
