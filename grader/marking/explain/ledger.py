"""The running account of a question, which the first stage keeps while it works."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Match, Rows, Step, throughout
from grader.marking.compare.compared import Compared
from grader.marking.compare.gauge import Gauge
from grader.marking.explain.explanation import Finding
from grader.marking.work import Work


class Basis(Enum):
    """How a value comes of a student's earlier work."""

    AS_WRITTEN = auto()  # by the usual route from their own figures, which is shown if nothing fits better
    ROUTE = auto()  # by another route, or from other figures
    SAME_CAUSE = auto()  # by making an earlier mistake again
    GUESSED_CAUSE = auto()  # the same, where the mistake is so free a guess that the whole answer must fit


class Account:
    """The best that has been found so far for each answer to one part."""

    def __init__(self, answers: Compared, key: Array, comes_after_a_slip: Mask) -> None:
        self.answers = answers
        self._is_in_usual_form = throughout(np.isclose(answers.expected, key, atol=0))
        self._comes_after_a_slip = comes_after_a_slip
        self.step: Step = answers.step
        self.gauge: Gauge = answers.gauge
        self.given = answers.given
        self.precision = self.gauge.precision(self.given)
        self.followed = answers.expected.copy()
        self.own_errors = answers.errors.copy()
        self.follows = np.zeros_like(answers.right)
        self.repeats = np.zeros_like(answers.right)
        self.substituted = np.zeros_like(answers.right)
        self.findings: dict[int, Finding] = {}

    @property
    def is_open(self) -> Mask:
        """The students whose answer is not yet accounted for."""
        return self.answers.is_off & ~self.follows

    def offer(
        self,
        rows: Rows,
        value: Array,
        limit: Array | float = 1.0,
        basis: Basis = Basis.ROUTE,
        in_other_form: bool = False,
    ) -> Mask:
        """Try a value that these students' work may lead to, and return those whose answer it is.

        A value that is not the answer is kept if it has fewer wrong entries than the best so far. One that
        is `in_other_form`, such as with the other sign, cannot be mixed with entries of the key.
        """
        gauge = self.gauge.only(rows)
        errors = gauge.errors(self.given[rows], value)
        is_real = ~np.isnan(value).all(axis=1)
        if not gauge.is_rounded:
            # Without rounding, only an earlier slip that changes the key can make an answer follow.
            is_real &= self._comes_after_a_slip[rows]
            is_real &= gauge.worst(value, self.answers.expected[rows]) > 1
            # A formula of nothing but zeros took no work.
            is_real &= value.any(axis=1)
        if not in_other_form and self.step.match not in (Match.ANY_ORDER, Match.MODE):
            # An entry that is known to be right need not be worked from a slip.
            expected = self.answers.expected[rows]
            is_right = (self.answers.errors[rows] <= 1) & (expected != 0) & self._is_in_usual_form[rows, None]
            value = np.where(is_right & (errors > 1), expected, value)
            errors = np.where(is_right, 0.0, errors)
        fits = is_real & (errors.max(axis=1) <= limit) & (self.answers.surplus[rows] == 0)
        # What must fit closely as a whole must do so in each entry that it earns marks for.
        errors = (errors.T / np.minimum(limit, 1)).T
        wrong = (errors > 1).sum(axis=1)
        fewest = (self.own_errors[rows] > 1).sum(axis=1)
        is_nearer = (wrong > 0) & (wrong <= fewest if basis is Basis.AS_WRITTEN else wrong < fewest)
        is_nearer &= basis is not Basis.GUESSED_CAUSE
        is_better = is_real & ~self.follows[rows] & (fits | is_nearer)
        self.followed[rows[is_better]] = value[is_better]
        self.own_errors[rows[is_better]] = errors[is_better]
        self.repeats[rows[is_better]] = basis in (Basis.SAME_CAUSE, Basis.GUESSED_CAUSE)
        self.follows[rows[fits]] = True
        return fits


@dataclass
class Ledger:
    """The accounts of a question's parts, in the order in which they are worked."""

    key: Work
    parts: list[Account]
    # What the mistakes found so far do to steps that were not asked. NaN is a student who made none.
    lasting: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def opened(cls, parts: Sequence[Compared], key: Work) -> "Ledger":
        """Keep the parts in the order of the paper, except that none comes before one that it needs."""
        ordered: list[Compared] = []

        def add(part: Compared) -> None:
            needed = key.links.upstream(part.step.name) - {part.step.name}
            for other in parts:
                is_entry_of_needed = other.step.whole in needed - {part.step.whole}
                if (other.step.name in needed or is_entry_of_needed) and other not in ordered:
                    add(other)
            if part not in ordered:
                ordered.append(part)

        for part in parts:
            add(part)
        ledger = cls(key, [])
        for part in ordered:
            has_slipped = ledger.anyone([earlier.answers.is_off for earlier in ledger.parts])
            ledger.parts.append(Account(part, key[part.step.name], has_slipped))
        return ledger

    def before(self, part: Account) -> list[Account]:
        return self.parts[: self.parts.index(part)]

    def after(self, part: Account) -> list[Account]:
        return self.parts[self.parts.index(part) + 1 :]

    def anyone(self, masks: list[Mask]) -> Mask:
        """Find the students who are in any of these masks, of which there may be none."""
        return np.any([np.zeros(self.key.count, dtype=bool), *masks], axis=0)

    def has_open_after(self, part: Account) -> Mask:
        return self.anyone([later.is_open for later in self.after(part)])
