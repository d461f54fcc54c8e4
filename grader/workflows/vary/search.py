"""Trying a plan as `check` would, and mending one fault after another."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial

from grader.marking import cures
from grader.marking.faults import MISTAKE_PASSES, NEIGHBOUR, UNEQUAL_EFFORT, Fault, find_faults
from grader.marking.flaws import ROUNDING, SINGULAR, judge
from grader.marking.vetting import distinct_variants
from grader.specs.problem import Problem
from grader.specs.question import Question
from grader.specs.variants import probe
from grader.workflows.vary.plan import Plan, as_question
from grader.workflows.vary.reach import Dial, is_whole
from grader.workflows.vary.writing import written

_MOST_ROUNDS = 24
_MOST_FIGURES = 6
# Rounding is mended by narrower ranges only if they keep this share of the draws.
_WORTH_KEEPING = 0.4
# As shares of a value: the shortest step that still looks round, and the shortest that is ever taken.
_FINE_STEP = 0.02
_FINEST_STEP = 0.001
_SPARE = 1.2  # variants for each student, so that a late one can be added
_MOST_TIED_VALUES = 400  # combinations of tied values, of which only one in so many meets the constraints


def refine(plan: Plan, students: int, draws: int) -> None:
    """Change the plan until `check` finds nothing, or until nothing more can be done."""
    search = _Search(plan)
    for _ in range(_MOST_ROUNDS):
        search.afford_ties()
        search.supply(_SPARE * students / search.usable)
        problem = Problem(plan.problem.label, written(plan, with_reserves=True))
        question = as_question(problem)
        sample = probe(question, draws)
        qualities = judge(question, sample.draws)
        faults = find_faults(question, sample.draws, qualities)
        # The cure for the commonest fault often mends the others too.
        faults.sort(key=lambda fault: -fault.affected.mean())
        if any(search.mend(question, fault) for fault in faults):
            continue
        distinct = distinct_variants(question, sample, qualities)
        search.usable = max(distinct, 1) / search.combinations()
        if distinct >= students or not search.supply(_SPARE * students / search.usable):
            return


def _purpose(fault: Fault) -> str:
    """Say what a change that mends this fault is for, in words that go on from "so that"."""
    by_kind = {
        SINGULAR: "every variant has a solution",
        ROUNDING: f"{fault.part} survives honest rounding",
        "ill-conditioned": "the equations are well conditioned",
        UNEQUAL_EFFORT: "every student has the same work",
        NEIGHBOUR: f"neighbours' answers to {fault.part} differ",
        MISTAKE_PASSES: f"the mistake {fault.mistake} loses marks",
    }
    return by_kind.get(fault.kind, "the values are realistic")


@dataclass
class _Search:
    plan: Plan
    usable: float = 1.0  # the variants that are fit to issue, for each combination of the dials
    _hopeless: set[tuple[str, str, str]] = field(default_factory=set)

    def combinations(self) -> int:
        return math.prod(dial.grid.count for dial in self.plan.moving.values())

    def supply(self, wanted: float) -> bool:
        """Shorten steps and bring in reserves until there are so many combinations. Say if any did."""
        before = self.combinations()
        whole = [dial for dial in self.plan.dials if is_whole(dial.datum)]
        moves: list[Callable[[], bool]] = [
            partial(self._shorten_a_step, whole, _FINE_STEP, keep_whole=True),
            partial(self._widen, whole, "there are enough variants"),
            partial(self._shorten_a_step, self.plan.dials, _FINE_STEP),
            self._release_a_reserve,
            partial(self._widen, self.plan.dials, "there are enough variants"),
            partial(self._shorten_a_step, self.plan.dials, _FINEST_STEP),
        ]
        while self.combinations() < wanted and any(move() for move in moves):
            pass
        return self.combinations() > before

    def _release_a_reserve(self) -> bool:
        reserves = [dial for dial in self.plan.dials if not dial.is_moving]
        reserves.sort(key=lambda dial: (dial.is_idle, -dial.datum.role.spread))
        return self._release(reserves[:1], "there are enough variants")

    def _release(self, dials: Collection[Dial], purpose: str) -> bool:
        reserves = [dial for dial in dials if not dial.is_moving]
        for dial in reserves:
            dial.is_moving = True
            dial.remarks.append(f"varied a little so that {purpose}")
        return bool(reserves)

    def _widen(self, dials: Collection[Dial], purpose: str) -> bool:
        narrow = [dial for dial in dials if dial.is_moving and dial.reach < dial.furthest]
        for dial in narrow:
            dial.reach = dial.furthest
            dial.remarks.append(f"widened so that {purpose}")
        return bool(narrow)

    def _shorten_a_step(self, dials: Collection[Dial], finest: float, keep_whole: bool = False) -> bool:
        """Give more values to the dial that has fewest, of those whose step can be shorter."""
        leaders = self._leaders()
        moving = [dial for dial in dials if dial.is_moving]
        for dial in sorted(moving, key=lambda dial: (dial in leaders, dial.grid.count)):
            grid, count = dial.grid, dial.count
            while dial.grid.step >= grid.step and dial.count < 4 * max(grid.count, count):
                dial.count += 1
            size = dial.reach * 4 if dial.datum.given.is_level else abs(dial.datum.given.value)
            shortest = max(finest * size, int(keep_whole))
            if grid.step > dial.grid.step >= shortest and self._tied_values() <= _MOST_TIED_VALUES:
                return True
            dial.count = count
        return False

    def _leaders(self) -> list[Dial]:
        """List the dials that other parameters follow by a constraint."""
        tied = {free for tie in self.plan.active_ties if tie.datum.is_shown for free in tie.factors}
        return [dial for datum, dial in self.plan.moving.items() if datum in tied]

    def afford_ties(self) -> None:
        """Give tied parameters so few values that a fair share of the draws meets their constraints."""
        while self._tied_values() > _MOST_TIED_VALUES:
            dial = max(self._leaders(), key=lambda dial: dial.grid.count)
            dial.count -= 1
            if dial.count < 2:
                dial.datum.hold("too many other values would have to follow it")
                self.plan.dials.remove(dial)

    def _tied_values(self) -> int:
        return math.prod(
            grid.count for datum, grid in self.plan.grids().items() if datum not in self.plan.moving
        )

    def mend(self, question: Question, fault: Fault) -> bool:
        """Make the mildest change that helps with a fault, and say whether there was one."""
        identity = (fault.kind, fault.part, fault.mistake)
        if identity in self._hopeless:
            return False
        if any(remedy() for remedy in self._remedies(question, fault)):
            return True
        self._hopeless.add(identity)
        return False

    def _remedies(self, question: Question, fault: Fault) -> list[Callable[[], bool]]:
        purpose = _purpose(fault)
        narrow = partial(self._narrow, question, fault)
        tighten = partial(self._set_tolerance, question, fault, cures.tighter_tolerance)
        if fault.kind == NEIGHBOUR:
            dials = self._dials_of(cures.influences(question, fault))
            return [
                partial(self._shorten_a_step, [dial for dial in dials if dial.grid.count < 7], _FINE_STEP),
                partial(self._release, dials, purpose),
                partial(self._widen, dials, purpose),
                partial(self._shorten_a_step, [dial for dial in dials if dial.grid.count < 12], _FINEST_STEP),
                tighten,
            ]
        if fault.kind == ROUNDING:
            return [
                partial(narrow, least=_WORTH_KEEPING, only_ranges=True),
                partial(self._ask_for_figures, question, fault),
                narrow,
                partial(self._widen, self.plan.dials, purpose),
                partial(self._release, self.plan.dials, purpose),
                partial(self._set_tolerance, question, fault, cures.looser_tolerance),
                partial(narrow, keep_textbook=False),
            ]
        return [
            narrow,
            *([tighten] if fault.kind == MISTAKE_PASSES else []),
            partial(narrow, keep_textbook=False),
            partial(self._widen, self.plan.dials, purpose),
        ]

    def _dials_of(self, names: Collection[str]) -> list[Dial]:
        """Return the dials that move these parameters."""
        leaders = {free for tie in self.plan.ties if tie.datum.name in names for free in tie.factors}
        return [dial for dial in self.plan.dials if dial.datum.name in names or dial.datum in leaders]

    def _narrow(
        self,
        question: Question,
        fault: Fault,
        least: float = 0,
        keep_textbook: bool = True,
        only_ranges: bool = False,
    ) -> bool:
        found = cures.narrowed(question, fault, keep_textbook)
        if not found or found.kept < least:
            return False
        # A bound on a product that only steers round a rounding error would mean nothing to a reader.
        if only_ranges and any(len(cut.names) > 1 for cut in found.cuts):
            return False
        dials = {datum.name: dial for datum, dial in self.plan.moving.items()}
        for cut in found.cuts:
            dial = dials.get(cut.names[0])
            if (
                dial
                and cut.is_of_a_range(question.problem.parameters)
                and dial.bounds[cut.is_upper] != cut.bound
            ):
                dial.bounds[cut.is_upper] = cut.bound
                dial.remarks.append(f"narrowed so that {_purpose(fault)}")
            else:
                aside = "" if cut.keeps_textbook else "; the textbook's own values fail this"
                self.plan.cuts[cut.condition] = f"so that {_purpose(fault)}{aside}"
        return True

    def _ask_for_figures(self, question: Question, fault: Fault) -> bool:
        """Ask for the figures that are enough, or for as many as is reasonable if they help."""
        figures = cures.enough_figures(question, fault)
        if figures is None or question.problem.file.figures >= _MOST_FIGURES:
            return False
        self.plan.figures = min(figures, _MOST_FIGURES)
        return True

    def _set_tolerance(
        self, question: Question, fault: Fault, cure: Callable[[Question, Fault], float | None]
    ) -> bool:
        """Change the tolerance of a fault's parts, unless the author or an earlier remedy has set it."""
        parts = [part for part in question.parts if part.name in fault.parts]
        amount = None if any(part.tolerance for part in parts) else cure(question, fault)
        if amount:
            self.plan.tolerances |= {part.name: (amount, f"so that {_purpose(fault)}") for part in parts}
        return amount is not None
