"""The graph worked through part by part, with each student's own answers put in place."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Match, Rows
from grader.marking import thresholds
from grader.marking.explain.equations import entry_from_equations
from grader.marking.explain.kinship import Kinship, Spread, siblings
from grader.marking.explain.ledger import Account, Basis
from grader.marking.work import Work


@dataclass(frozen=True)
class Habit:
    """One way in which a student may have gone on from their own answers."""

    as_written: bool = True  # or else with all the figures that a calculator holds
    first_slip_only: bool = False  # later slips were made in copying down, or another route was taken
    kinship: Kinship | None = None
    spread: Spread | None = None  # from one entry of a matrix that is asked, to those that are not
    blur: int = 0  # if not 0, this seeds a guess at the figures that were rounded away in writing


AS_WRITTEN = Habit()
IN_FULL = Habit(as_written=False)


@dataclass(frozen=True)
class Walk:
    """The way through a question for some students, who have these `rows` in the accounts."""

    parts: Sequence[Account]
    rows: Rows
    key: Work
    start: Work  # the key, or the key with a mistake made in it
    habit: Habit = AS_WRITTEN
    in_other_convention: bool = False

    def __iter__(self) -> Iterator[tuple[Account, Work]]:
        """Yield each part, with the work as these students had it when they came to that part."""
        own = self.start
        has_slipped = np.zeros(len(self.rows), dtype=bool)
        for part in self.parts:
            yield part, own
            if part.step.match is Match.MODE or part is self.parts[-1]:
                continue
            value = self._taken_on(part, own)
            if self.habit.first_slip_only:
                value[has_slipped] = np.nan
                has_slipped |= part.is_open[self.rows]
            if not np.isnan(value).all():
                own = own.pinned(self._pins(part, value, own))

    def up_to(self, part: Account) -> Work:
        return next(own for reached, own in self if reached is part)

    def offer_all(
        self, basis: Basis, after: Account | None = None, slack: Array | None = None
    ) -> dict[Account, Mask]:
        """Offer each answer what this walk leads to, and return whose it fits, for the parts `after` one.

        `slack`, in per cent, asks for a fit to the last figure, give or take that much.
        """
        fitted: dict[Account, Mask] = {}
        first = self.parts.index(after) + 1 if after else 0
        of_routes = Basis.ROUTE if basis is Basis.AS_WRITTEN else basis
        for place, (part, own) in enumerate(self):
            is_wanted = part.is_open | part.repeats
            some = np.flatnonzero(is_wanted[self.rows])
            if place < first or not some.size:
                continue
            rows = self.rows[some]
            limit = 1.0 if slack is None else np.minimum(1, slack[some] + part.precision[rows])
            fitted[part] = np.zeros(len(self.rows), dtype=bool)
            theirs = own.only(some)
            fits = part.offer(rows, theirs[part.step.name], limit, basis, self.in_other_convention)
            for value in _by_other_routes(part, rows, theirs):
                fits |= part.offer(rows, value, limit, of_routes, self.in_other_convention)
            for form in part.step.forms:
                fits |= part.offer(rows, theirs.by(form), limit, of_routes, in_other_form=True)
            fitted[part][some] = fits
        return fitted

    def _taken_on(self, part: Account, own: Work) -> Array:
        """Return what goes into later work. NaN is an entry that is worked out afresh."""
        rows = self.rows
        key = self.key[part.step.name]
        given = part.given[rows]
        right = part.answers.right[rows]
        # The entries of a formula were put in order when it was read.
        in_any_order = part.step.match is Match.ANY_ORDER and part.gauge.is_rounded
        if in_any_order:
            # A frequency of zero goes without saying.
            ascending = np.sort(np.nan_to_num(given), axis=1)
            given = np.take_along_axis(ascending, key.argsort(axis=1).argsort(axis=1), axis=1)
        value = np.where(part.answers.is_read[rows, None], given, np.nan)
        # An answer that is right in another form stands for the key.
        in_other_form = right & (part.answers.expected[rows] != key).any(axis=1)
        value[in_other_form] = key[in_other_form]
        if self.habit.blur:
            ways = np.random.default_rng(self.habit.blur).choice([-1, 1], value.shape[1])
            lost = (part.precision[rows, None] - thresholds.WORKING_NOISE) / 100
            value = np.where(right[:, None], value, value * (1 + lost * ways))
        if not self.habit.as_written:
            agrees = part.gauge.only(rows).errors(value, own[part.step.name]) <= 1
            value[agrees.all(axis=1) if in_any_order else agrees] = np.nan
        return value

    def _pins(self, part: Account, value: Array, own: Work) -> dict[str, Array]:
        step = part.step
        pins = {step.name: value}
        is_slip = part.is_open[self.rows]
        if step.entry_of:
            whole, index = step.entry_of
            pins[whole] = np.full(self.key[whole].shape, np.nan)
            pins[whole][:, index :: own.graph.steps[whole].size] = value
            if self.habit.spread and own.graph.steps[whole].columns:
                spread = self.habit.spread(own, own.graph.steps[whole], index, value[:, 0])
                pins[whole] = np.where(is_slip[:, None], spread, pins[whole])
        if self.habit.kinship and is_slip.any():
            slips = np.where(is_slip[:, None], part.given[self.rows], np.nan)
            for sibling in siblings(step, own.graph):
                pins[sibling.name] = self.habit.kinship(own, step, slips, sibling)
        return pins


def _by_other_routes(part: Account, rows: Rows, own: Work) -> list[Array]:
    """Return the values of a step by each sound route other than the solution's."""
    step = part.step
    found = [own.by(route) for route in step.routes] + entry_from_equations(step, own)
    if step.match is Match.ANY_ORDER:
        # A student knows that a rigid-body frequency is zero, whatever a slip does to the matrices.
        found.append(np.where(part.answers.expected[rows] == 0, 0.0, own[step.name]))
    if step.tree and part.gauge.is_rounded and not step.shape:
        # An author's step may ask for a size, which an earlier slip has made negative.
        is_size = (part.answers.expected[rows] > 0) & (own[step.name] < 0)
        found.append(np.where(is_size, -own[step.name], np.nan))
    return found
