"""A graph evaluated for a class, with one flat row for each student."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from grader.fem.system import Array
from grader.graph.links import Links
from grader.graph.steps import Compute, Edits, Graph, Rows
from grader.graph.values import Values


@dataclass(frozen=True)
class Work:
    """The steps of a solution as each student has them.

    A student who answers in numbers has one variant of the graph. One who answers in symbols has a variant
    for each set of sample values, and their row holds the entries of one sample after another.
    """

    values: Values
    samples: int = 1

    @property
    def graph(self) -> Graph:
        return self.values.graph

    @property
    def links(self) -> Links:
        return self.values.links

    @property
    def count(self) -> int:
        return self.values.count // self.samples

    def __getitem__(self, name: str) -> Array:
        return self.in_rows(self.values[name])

    def by(self, compute: Compute) -> Array:
        """Work out something that is not a step, such as another route to one."""
        return self.in_rows(compute(self.values))

    def in_rows(self, value: Array) -> Array:
        return value.reshape(self.count, -1)

    def only(self, rows: Rows) -> "Work":
        variants = rows[:, None] * self.samples + np.arange(self.samples)
        return replace(self, values=self.values.only(variants.ravel()))

    def edited(self, *edits: Edits) -> "Work":
        return replace(self, values=self.values.edited(*edits))

    def side_by_side(self, alternatives: Sequence[Edits]) -> "Work":
        """Repeat the students in a block for each alternative."""
        return replace(self, values=self.values.side_by_side(alternatives))

    def pinned(self, pins: Mapping[str, Array]) -> "Work":
        """Set some steps outright, from flat rows. An entry whose pin is NaN stays as it was."""
        shaped = {name: pin.reshape(self._shape_of(name)) for name, pin in pins.items()}
        return replace(self, values=self.values.pinned(shaped))

    def in_each_convention(self) -> list["Work"]:
        """Return the work as it stands, and then in each other right way of working."""
        return [self, *(self.edited(edits) for edits in self.graph.conventions)]

    def _shape_of(self, name: str) -> tuple[int, ...]:
        step = self.graph.steps.get(name)
        # Only a step that can be asked declares its shape.
        return (self.values.count, *step.shape) if step and step.title else self.values[name].shape
