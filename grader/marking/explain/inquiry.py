"""The inquiry into some wrong answers to one part: what fits them, and what else that accounts for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Match, Mistake, Odds, Rows
from grader.marking import thresholds
from grader.marking.explain.choosing import Evidence, Lead
from grader.marking.explain.explanation import Cause
from grader.marking.explain.ledger import Account, Basis, Ledger
from grader.marking.explain.observe import Observed, observe
from grader.marking.explain.walk import AS_WRITTEN, IN_FULL, Walk
from grader.marking.work import Work


@dataclass(frozen=True)
class Start:
    """A way of working in which a mistake may have been made, for the students at these `places`."""

    places: Rows
    key: Work
    own: Work  # the same, with their earlier answers in place
    is_usual: bool = True  # or else it is in another convention, such as kelvin

    def among(self, wanted: Mask) -> "Start":
        """Keep the students who are wanted. The mask is of all those in the inquiry."""
        return self.only(np.flatnonzero(wanted[self.places]))

    def only(self, some: Rows) -> "Start":
        return Start(self.places[some], self.key.only(some), self.own.only(some), self.is_usual)


class Inquiry:
    """`rows` are the students' rows in the ledger, and a place is a position among those rows."""

    def __init__(self, ledger: Ledger, part: Account, rows: Rows, reach: frozenset[str]) -> None:
        self.ledger = ledger
        self.part = part
        self.rows = rows
        self.reach = reach  # the steps that can change this answer
        self.name = part.step.name
        self.given = part.given[rows]
        self.gauge = part.gauge.only(rows).in_per_cent()
        self.precision = part.precision[rows]
        self.observed = self._observe()
        # A mistake must explain the answer better than the key does, and than the student's own work.
        self.distance = np.minimum(
            self.gauge.worst(self.given, part.answers.expected[rows]),
            self.gauge.worst(self.given, part.followed[rows]),
        )
        self.starts = self._starts()
        self.leads: dict[int, list[Lead]] = {}

    def _observe(self) -> Observed:
        """Observe the answers beside the students' own work, or beside the key where that shows more."""
        part = self.part
        rows = self.rows
        by_own = self._observed_beside(part.followed, part.own_errors)
        is_tie = (part.own_errors[rows] > 1).sum(axis=1) == (part.answers.errors[rows] > 1).sum(axis=1)
        is_tie &= (part.followed[rows] != part.answers.expected[rows]).any(axis=1)
        if not is_tie.any():
            return by_own
        by_key = self._observed_beside(part.answers.expected, part.answers.errors)
        back = rows[is_tie & _are_named(by_key) & ~_are_named(by_own)]
        part.followed[back] = part.answers.expected[back]
        part.own_errors[back] = part.answers.errors[back]
        return self._observed_beside(part.followed, part.own_errors) if back.size else by_own

    def _observed_beside(self, due: Array, errors: Array) -> Observed:
        return observe(self.gauge, self.given, due[self.rows], errors[self.rows])

    def _starts(self) -> list[Start]:
        everyone = np.arange(len(self.rows))
        usual, *others = self.ledger.key.only(self.rows).in_each_convention()
        keys = [usual, *(key for key in others if not np.allclose(key[self.name], usual[self.name], atol=0))]
        starts = [replace(self._start(everyone, key), is_usual=key is usual) for key in keys]
        # A second mistake is made on top of the first.
        lasting = {name: pin[self.rows] for name, pin in self.ledger.lasting.items() if name in self.reach}
        places = np.flatnonzero(sum(np.isfinite(pin).any(axis=1) for pin in lasting.values()))
        if places.size:
            starts.append(self._start(places, usual.pinned(lasting).only(places)))
        return starts

    def _start(self, places: Rows, key: Work) -> Start:
        return Start(places, key, Walk(self.ledger.parts, self.rows[places], key, key).up_to(self.part))

    def evidence(self, place: int) -> Evidence:
        observed = self.observed
        return Evidence(
            int(observed.distinct[place]),
            bool(observed.is_whole[place]),
            float(self.precision[place]),
            observed.patterns[place],
        )

    def has_lead(self, odds: Odds) -> Mask:
        """Find the students with an uncontradicted lead of these odds or better."""
        found = np.zeros(len(self.rows), dtype=bool)
        for place, leads in self.leads.items():
            found[place] = any(lead.mistake.odds <= odds and not lead.is_contradicted for lead in leads)
        return found

    def errors(self, places: Rows, value: Array) -> Array:
        """Return in per cent how far each answer is from a value, or infinity if it is far off."""
        given = self.given[places]
        rows = self.rows[places]
        is_out = np.isnan(value).all(axis=1)
        if self.part.step.match is Match.ANY_ORDER:
            # Rounded matrices spoil a rigid-body zero, which the student writes all the same.
            value = np.where((given == 0) & (self.part.answers.expected[rows] == 0), 0.0, value)
        elif self.part.step.match in (Match.ENTRIES, Match.AXIS) and self.gauge.is_rounded:
            # An entry that a mistake makes zero must be zero, and not just small.
            is_far = np.abs(given - value) > 2 * thresholds.LOOSE_FIT / 100 * np.abs(value)
            may_cancel = self.part.step.terms is not None
            is_out |= (is_far & ((value != 0) | (self.part.followed[rows] != 0))).any(axis=1) & (
                not may_cancel
            )
        errors = np.full(len(places), np.inf)
        near = np.flatnonzero(~is_out)
        if near.size:
            errors[near] = self.gauge.only(places[near]).worst(given[near], value[near])
        return errors

    def pursue(
        self,
        mistake: Mistake,
        causes: Sequence[Cause],
        start: Start,
        errors: Array,
        mistaken: Work | None = None,
    ) -> None:
        """Follow up a mistake that fits these students' answers, and note it as a lead for each.

        `mistaken` is the key with the mistake made in it, where the mistake's size was fitted to the answer.
        """
        rows = self.rows[start.places]
        work = mistaken or start.key.edited(mistake.edits)
        if mistake.view:
            support = self._carry_view(mistake, rows, work)
        else:
            # A size that was fitted to a rounded answer must fit the later ones to their last figure.
            slack = self.precision[start.places] if mistaken else None
            basis = Basis.GUESSED_CAUSE if mistake.odds is Odds.REMOTE else Basis.SAME_CAUSE
            support = self._carry(rows, start.key, work, basis, slack)
        contradicted = self._contradicted(mistake, rows, work)
        facts = zip(causes, errors.tolist(), support.tolist(), contradicted.tolist(), strict=True)
        for place, fact in zip(start.places.tolist(), facts, strict=True):
            self.leads.setdefault(place, []).append(Lead(mistake, *fact, unknowns=int(mistaken is not None)))

    def _carry(self, rows: Rows, key: Work, mistaken: Work, basis: Basis, slack: Array | None) -> Rows:
        """Follow through from a mistake, and count the further answers that it accounts for."""
        later = self.ledger.after(self.part)
        wanted = {part: (part.is_open | part.repeats)[rows] for part in later}
        support = np.zeros(len(rows), dtype=np.intp)
        some = np.flatnonzero(sum(wanted.values()))
        for habit in (IN_FULL, AS_WRITTEN):
            if not some.size:
                break
            walk = Walk(self.ledger.parts, rows[some], key.only(some), mistaken.only(some), habit)
            fitted = walk.offer_all(basis, self.part, None if slack is None else slack[some])
            for part, fits in fitted.items():
                found = some[fits & wanted[part][some]]
                wanted[part][found] = False
                support[found] += 1
            some = some[self.ledger.has_open_after(self.part)[rows[some]]]
        return support

    def _carry_view(self, mistake: Mistake, rows: Rows, key: Work) -> Rows:
        support = np.zeros(len(rows), dtype=np.intp)
        for part in self.ledger.after(self.part):
            some = np.flatnonzero((part.is_open | part.repeats)[rows])
            if some.size:
                value = written(mistake, key, part)[some]
                support[some] += part.offer(rows[some], value, basis=Basis.SAME_CAUSE, in_other_form=True)
        return support

    def _contradicted(self, mistake: Mistake, rows: Rows, mistaken: Work) -> Mask:
        """Find whose other answers, not worked from this one, the mistake would have changed and did not."""
        links = mistaken.links
        changed = (
            frozenset(mistaken.graph.steps) if mistake.view else links.downstream(frozenset(mistake.edits))
        )
        witnesses = changed - links.downstream(frozenset([self.name]))
        found = np.zeros(len(rows), dtype=bool)
        for other in (part for part in self.ledger.parts if part.step.name in witnesses):
            is_right = other.answers.right[rows]
            # A mistake that is only a guess must suit the wrong answers too.
            is_witness = is_right | (other.is_open[rows] & (mistake.odds is not Odds.KNOWN))
            if is_witness.any():
                gauge = other.gauge.only(rows)
                predicted = written(mistake, mistaken, other)
                would_show = is_right | (gauge.worst(predicted, other.answers.expected[rows]) > 1)
                found |= is_witness & would_show & (gauge.worst(other.given[rows], predicted) > 1)
        return found


def written(mistake: Mistake, work: Work, part: Account) -> Array:
    """Return what a student who has this work would write for a part, in the mistake's convention if any."""
    value = work.values[part.step.name]
    return work.in_rows(mistake.view(part.step, value) if mistake.view else value)


def _are_named(observed: Observed) -> Mask:
    return np.array([bool(pattern and pattern.name) for pattern in observed.patterns])
