"""The search for the changed input or rule that explains an answer, and the later ones that share it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Match, Mistake, Odds, Role, Rows
from grader.graph.values import Values
from grader.marking.compare.numbers import Answers, Diagnosis, conventions, flat
from grader.marking.explain.follow import AS_WRITTEN, IN_FULL, precision, try_walk, walk
from grader.marking.explain.observe import Ratios, seen
from grader.marking.explain.suspects import pairs, rules, suspects
from grader.notation.markup import plain_symbol
from grader.specs.parts import Tolerance
from grader.specs.problem import Problem

# In per cent. Rounding may add to a mistake, so a known one may be this far off if the key is far further.
_ROUNDED_TOO = 2.5
_FEW_ELEMENTS = 4
_ENTRIES_AT_ONCE = 50_000


@dataclass(frozen=True)
class Lead:
    """A mistake that fits one student's answer."""

    diagnosis: Diagnosis
    odds: Odds
    error: float  # in per cent
    support: int  # further answers that it accounts for, and plain follow-through does not
    is_contradicted: bool  # it would have spoilt an answer that is right

    @property
    def standing(self) -> tuple[int, int]:
        return -self.support, self.odds + (2 if self.is_contradicted else 0)


def diagnose(problem: Problem, parts: Sequence[Answers], key: Values) -> None:
    """Part by part, so that an answer which an earlier mistake accounts for is not searched again."""
    for place, part in enumerate(parts):
        sources = [each for each in parts[:place] if each.step.name in key.links.upstream(part.step.name)]
        is_open, has_all = part.is_open(), np.all([part.is_read, *(each.usable for each in sources)], axis=0)
        # Where every earlier answer is there, nothing behind them can be the cause, and far less is tried.
        for wanted, fixed in ((is_open & has_all, sources), (is_open & ~has_all, [])):
            if (rows := np.flatnonzero(wanted)).size:
                reach = key.links.upstream(part.step.name, frozenset(each.step.name for each in fixed))
                Search(parts, part, rows, key.only(rows), reach).run(suspects(problem, key))


@dataclass
class Search:
    """For some students' answers to one part. `some` are places among those students."""

    parts: Sequence[Answers]
    part: Answers
    rows: Rows
    key: Values
    reach: frozenset[str]  # what can change this answer
    leads: dict[int, list[Lead]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        part, rows = self.part, self.rows
        self.name, self.given = part.step.name, part.given[rows]
        self.later = self.parts[self.parts.index(part) + 1 :]
        self.gauge = replace(part.gauge.only(rows), tolerance=Tolerance())
        self.ratios, self.slack = Ratios.of(part, rows), precision(part, rows)
        # A mistake must explain the answer better than the key does, and than the student's own work.
        self.distance = np.minimum(
            *(self.gauge.worst(self.given, each[rows]) for each in (part.expected, part.followed))
        )
        first, *others = conventions(self.key)
        keys = [first, *(key for key in others if not np.allclose(key[self.name], first[self.name], atol=0))]
        self.starts = [(key, self._own(key)) for key in keys]

    def _own(self, key: Values) -> Values:
        return next(own for part, own in walk(self.parts, self.rows, key, key) if part is self.part)

    def run(self, mistakes: list[Mistake]) -> None:
        mistakes = [each for each in mistakes if each.view or not self.reach.isdisjoint(each.edits)]
        observed = [
            seen(ratio, is_whole, self.part.step.size, slack)
            for ratio, is_whole, slack in zip(
                self.ratios.common.tolist(), self.ratios.is_whole.tolist(), self.slack.tolist(), strict=True
            )
        ]
        some = np.arange(len(self.rows))
        self._try(some, [each for each in mistakes if each.odds is Odds.KNOWN])
        is_plain = np.array(
            [bool(each and each.whole and each.name in ("sign", "power-of-ten")) for each in observed]
        )
        is_wanted = ~(self._is_settled() | is_plain) | self._has_open_later()
        self._try(
            np.flatnonzero(is_plain & ~is_wanted), [each for each in mistakes if each.name == "unconverted"]
        )
        some = np.flatnonzero(is_wanted)
        self._try(some, [each for each in mistakes if each.odds is not Odds.KNOWN])
        self._try_pairs(some[~self._is_settled(Odds.REMOTE)[some] & ~is_plain[some]], mistakes)
        self._infer(
            np.flatnonzero(
                self._has_open_later() | (~self._is_settled(Odds.REMOTE) & (self.ratios.distinct > 1))
            )
        )
        self.part.departures[self.rows] = np.minimum(self.ratios.distinct, 3)
        for place, row in enumerate(self.rows.tolist()):
            if found := self._verdict(place, observed[place]):
                self.part.diagnoses[row] = found
                if found.name:
                    self.part.departures[row] = 1

    def _is_settled(self, odds: Odds = Odds.KNOWN) -> Mask:
        settled = np.zeros(len(self.rows), dtype=bool)
        for place, leads in self.leads.items():
            settled[place] = any(lead.standing[1] <= odds for lead in leads)
        return settled

    def _has_open_later(self) -> Mask:
        return np.any(
            [np.zeros(len(self.rows), dtype=bool), *(each.is_open()[self.rows] for each in self.later)],
            axis=0,
        )

    def _errors(self, some: Rows, value: Array) -> Array:
        """In per cent, or infinite if far off. An entry that a mistake makes zero must be zero, not small."""
        given, rows, match = self.given[some], self.rows[some], self.part.step.match
        is_out = np.isnan(value).all(axis=1)
        if match is Match.ANY_ORDER:
            # Rounded matrices spoil a rigid-body zero, which the student writes all the same.
            value = np.where((given == 0) & (self.part.expected[rows] == 0), 0.0, value)
        elif match is Match.ENTRIES:
            is_far = np.abs(given - value) > 0.02 * _ROUNDED_TOO * np.abs(value)
            is_out |= (is_far & ((value != 0) | (self.part.followed[rows] != 0))).any(axis=1)
        errors = np.full(len(some), np.inf)
        if (near := np.flatnonzero(~is_out)).size:
            errors[near] = self.gauge.only(some[near]).worst(given[near], value[near])
        return errors

    def _value(self, mistake: Mistake, values: Values, part: Answers) -> Array:
        if mistake.view:
            return mistake.view(part.step, values[part.step.name]).reshape(values.count, -1)
        return flat(values.edited(mistake.edits), part.step.name)

    def _try(self, some: Rows, mistakes: Sequence[Mistake], also: dict[Mistake, str] | None = None) -> None:
        distance = self.distance[some]
        is_far = (distance > 10 * _ROUNDED_TOO) & ((self.ratios.distinct[some] > 1) | (distance > 45))
        for key, own in self.starts if some.size else ():
            key, own = key.only(some), own.only(some)
            found = dict(self._errors_of(mistakes, some, key, own))
            for mistake in mistakes:
                is_known, errors = mistake.odds is Odds.KNOWN, found[mistake]
                limit = 0.5 if also else np.where(is_far, _ROUNDED_TOO, 1) if is_known else 1
                if (hits := np.flatnonzero((errors <= limit) & (errors < distance))).size:
                    diagnosis = Diagnosis(mistake.name, mistake.lesson, (also or {}).get(mistake, ""))
                    self._pursue(mistake, diagnosis, some[hits], errors[hits], key.only(hits))

    def _errors_of(
        self, mistakes: Sequence[Mistake], some: Rows, key: Values, own: Values
    ) -> Iterator[tuple[Mistake, Array]]:
        """Mistakes in the same steps are worked together, since for a few rows NumPy's overhead is all."""
        alike: dict[frozenset[str], list[Mistake]] = {}
        for mistake in mistakes:
            if mistake.view:
                yield mistake, self._errors(some, self._value(mistake, key, self.part))
            else:
                alike.setdefault(frozenset(mistake.edits), []).append(mistake)
        most = max(1, _ENTRIES_AT_ONCE // (len(some) * max(step.size for step in key.graph.steps.values())))
        for group in (each[at : at + most] for each in alike.values() for at in range(0, len(each), most)):
            value = flat(own.side_by_side([each.edits for each in group]), self.name)
            yield from zip(
                group, self._errors(np.tile(some, len(group)), value).reshape(len(group), -1), strict=True
            )

    def _try_pairs(self, some: Rows, mistakes: list[Mistake]) -> None:
        """So many pairs could fit by chance that one must fit closely."""
        both = {
            Mistake(a.name, f"{a.lesson} Also: {b.lesson}", {**a.edits, **b.edits}, Odds.POSSIBLE): b.name
            for a, b in (pairs(mistakes) if some.size else ())
        }
        self._try(some, list(both), both)

    def _pursue(self, mistake: Mistake, diagnosis: Diagnosis, some: Rows, errors: Array, key: Values) -> None:
        """What the same mistake does to these students' other answers."""
        rows = self.rows[some]
        # An answer that looks trivial is a real attempt, if a common mistake gives it.
        self.part.usable[rows] |= (mistake.odds <= Odds.CLASSIC) & np.nan_to_num(self.given[some]).any(axis=1)
        if mistake.view:
            support, changed = self._carry_view(mistake, rows, key), frozenset(key.graph.steps)
        else:
            support = self._carry(rows, key, key.edited(mistake.edits))
            changed = key.links.downstream(frozenset(mistake.edits))
        against = self._contradicted(rows, key, changed, partial(self._value, mistake, key), mistake.odds)
        self._note(diagnosis, mistake.odds, some, errors, support, against)

    def _contradicted(
        self, rows: Rows, key: Values, changed: Collection[str], value: Callable[[Answers], Array], odds: Odds
    ) -> Mask:
        """Whose other answers, not worked from this one, the mistake would have changed and did not."""
        found, after = np.zeros(len(rows), dtype=bool), key.links.downstream(frozenset([self.name]))
        for other in (
            each for each in self.parts if each.step.name in changed and each.step.name not in after
        ):
            # A mistake that is only a guess must suit the wrong answers too.
            is_witness = other.right[rows] | (other.is_open()[rows] & (odds is not Odds.KNOWN))
            if is_witness.any():
                gauge, predicted = other.gauge.only(rows), value(other)
                is_changed = other.right[rows] | (gauge.worst(predicted, other.expected[rows]) > 1)
                found |= is_witness & is_changed & (gauge.worst(other.given[rows], predicted) > 1)
        return found

    def _note(
        self, diagnosis: Diagnosis, odds: Odds, some: Rows, errors: Array, support: Array, contradicted: Mask
    ) -> None:
        for place, *facts in zip(
            some.tolist(), errors.tolist(), support.tolist(), contradicted.tolist(), strict=True
        ):
            self.leads.setdefault(place, []).append(Lead(diagnosis, odds, *facts))

    def _unaccounted(self, rows: Rows) -> Iterator[tuple[Answers, Mask]]:
        """The later answers that plain follow-through does not account for."""
        usable = self.part.usable[rows]
        return ((each, usable & (each.is_open()[rows] | each.repeats[rows])) for each in self.later)

    def _carry(self, rows: Rows, key: Values, start: Values, slack: Array | None = None) -> Array:
        """Follow through from a mistake. Returns how many more answers of each student it accounts for."""
        support, wanted = np.zeros(len(rows)), dict(self._unaccounted(rows))
        some = np.flatnonzero(np.any([support > 0, *wanted.values()], axis=0))
        for habit in (IN_FULL, AS_WRITTEN):
            if not some.size:
                break
            both, own_slack = (key.only(some), start.only(some)), None if slack is None else slack[some]
            for part, fits in try_walk(self.parts, rows[some], both, habit, self.part, own_slack).items():
                found = some[fits & wanted[part][some]]
                part.repeats[rows[found]], wanted[part][found] = True, False
                support[found] += 1
            some = some[np.any([each.is_open()[rows[some]] for each in self.later], axis=0)]
        return support

    def _carry_view(self, mistake: Mistake, rows: Rows, key: Values) -> Array:
        support = np.zeros(len(rows))
        for part, wanted in self._unaccounted(rows):
            if (some := np.flatnonzero(wanted)).size:
                found = some[part.offer(rows[some], self._value(mistake, key, part)[some])]
                part.repeats[rows[found]] = True
                support[found] += 1
        return support

    def _infer(self, some: Rows) -> None:
        """A slip in a given value or in a step that was not asked, whose size the answer itself tells."""
        if not some.size or self.part.step.match in (Match.MODE, Match.ANY_ORDER):
            return
        (key, own), graph = (each.only(some) for each in self.starts[0]), self.key.graph
        asked = {part.step.name for part in self.parts}
        inputs = [*(f"${name}" for name in key.parameters), *graph.inputs]
        groups = [[name] for name in inputs if name in self.reach]
        groups += [
            names
            for steps in rules(graph)
            if (names := [each.name for each in steps if each.name not in asked])
        ]
        trials: list[tuple[list[str], int | None]] = [
            (each, None) for each in groups if self.reach.intersection(each)
        ]
        lengths = graph.name_of(Role.LENGTHS)
        if lengths and lengths in self.reach and 1 < key[lengths].shape[1] <= _FEW_ELEMENTS:
            trials += [([lengths], element) for element in range(key[lengths].shape[1])]
        for names, element in trials:
            pins = self._solved_for(names, element, some, own)
            errors = self._errors(some, flat(own.pinned(pins), self.name))
            if (hits := np.flatnonzero(errors <= 2 * self.slack[some])).size:
                self._follow_inferred(
                    names, some[hits], errors[hits], key.only(hits), key.pinned(pins).only(hits)
                )

    def _follow_inferred(
        self, names: list[str], some: Rows, errors: Array, key: Values, start: Values
    ) -> None:
        """A slip in a later step can do the same as one in a given value, so this gets no name."""
        rows, changed = self.rows[some], key.links.downstream(frozenset(names))
        support = self._carry(rows, key, start, self.slack[some])
        against = self._contradicted(
            rows, key, changed, lambda part: flat(start, part.step.name), Odds.REMOTE
        )
        lesson = (
            f"Check each step in which {plain_symbol(names[0][1:])} is used." if names[0][0] == "$" else ""
        )
        self._note(Diagnosis("", lesson), Odds.REMOTE, some, errors + 1, support, against)

    def _solved_for(self, names: list[str], element: int | None, some: Rows, own: Values) -> dict[str, Array]:
        """These steps, scaled so that the answer's worst entry comes out as the student has it."""
        errors, each = np.nan_to_num(self.part.own_errors[self.rows[some]], posinf=0), np.arange(len(some))
        pivot = np.where(self.part.followed[self.rows[some]] == 0, -1, errors).argmax(axis=1)
        wanted, start = self.given[some, pivot], flat(own, self.name)[each, pivot]

        def scaled(factor: Array) -> dict[str, Array]:
            pins: dict[str, Array] = {name: (own[name].T * factor).T for name in names}
            for pin in pins.values() if element is not None else ():
                pin[:, np.arange(pin.shape[1]) != element] = np.nan
            return pins

        def outcome(factor: Array) -> Array:
            return flat(own.pinned(scaled(factor)), self.name)[each, pivot]

        # Most results go as a power of the input. Secant steps then mend those that do not.
        before, was = np.full(len(some), 1.01), outcome(np.full(len(some), 1.01))
        factor = np.sign(wanted / start) * np.abs(wanted / start) ** (np.log(1.01) / np.log(was / start))
        factor = np.where(np.abs(np.log10(np.abs(factor))) < 15, factor, 1.5)
        for _ in range(4):
            now = outcome(factor)
            if not (is_off := np.abs(now - wanted) > 1e-5 * np.abs(wanted)).any():
                break
            step = np.where(is_off, (wanted - now) * (factor - before) / (now - was), 0)
            before, was, factor = factor, now, factor + np.nan_to_num(step, posinf=0, neginf=0)
        return scaled(factor)

    def _verdict(self, place: int, observed: Diagnosis | None) -> Diagnosis | None:
        """The mistake that beats its rivals clearly, or else only what is seen."""
        leads = sorted(
            (lead for lead in self.leads.get(place, ()) if self._is_credible(lead, place, observed)),
            key=lambda lead: (
                lead.standing,
                round(lead.error / 0.1) if lead.odds is Odds.KNOWN else lead.error > 1,
            ),
        )
        if not leads:
            return self._with_likely_cause(place, observed)
        best = leads[0]
        rivals = {lead.diagnosis.name for lead in leads if lead.standing == best.standing and lead.error <= 1}
        is_clear = best.odds is Odds.KNOWN or len(rivals) <= 1
        if is_clear and best.diagnosis.name:
            return best.diagnosis
        lessons = {lead.diagnosis.lesson for lead in leads if lead.standing == best.standing}
        hint = (
            best.diagnosis
            if len(lessons) == 1 and best.diagnosis.lesson and not best.diagnosis.name
            else None
        )
        return self._with_likely_cause(place, observed) or hint

    def _with_likely_cause(self, place: int, observed: Diagnosis | None) -> Diagnosis | None:
        """A sign or a factor has many causes. Where one common mistake gives just that, it is mentioned."""
        leads = [
            lead
            for lead in self.leads.get(place, ())
            if lead.odds <= Odds.CLASSIC
            and not lead.is_contradicted
            # A lone wrong sign is most often a size that was given without one.
            and (lead.support or not (observed and observed.name == "sign"))
            and lead.error <= self.slack[place] + 0.2
        ]
        causes = {
            lead.diagnosis.lesson for lead in leads if lead.support == max(each.support for each in leads)
        }
        if not (observed and observed.name and len(causes) == 1):
            return observed
        return replace(observed, lesson=f"{observed.lesson} A likely cause: {causes.pop()}")

    def _is_credible(self, lead: Lead, place: int, observed: Diagnosis | None) -> bool:
        is_known = lead.odds is Odds.KNOWN and not lead.is_contradicted
        if observed and observed.whole and observed.name in ("sign", "power-of-ten"):
            return lead.support > 0 and (
                is_known or (lead.diagnosis.name == "sign" and lead.odds is Odds.CLASSIC)
            )
        if is_known or (lead.is_contradicted and lead.odds is not Odds.KNOWN):
            return is_known
        has_pattern = self.ratios.distinct[place] > 1
        if lead.error > 1:  # Its size was fitted, so one ratio proves nothing.
            return self.ratios.distinct[place] > 2 or (has_pattern and lead.support > 0)
        if has_pattern:
            return True
        # A single ratio fits many things, so it must be matched to the last figure, and by something likely.
        if lead.error > self.slack[place] + (0.3 if lead.support else 0):
            return False
        if lead.diagnosis.also and not (observed and observed.name):
            return lead.error <= self.slack[place] - 0.1
        if observed and observed.name:
            return lead.standing[1] <= Odds.CLASSIC and (lead.support > 0 or not observed.whole)
        return lead.standing[1] <= Odds.CLASSIC or lead.support > 0 or not self.ratios.is_whole[place]
