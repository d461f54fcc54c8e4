"""Slips whose size the answer itself tells, in a given value or in steps that were not asked."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Match, Mistake, Odds, Role, Rows, Step, multiple
from grader.marking import thresholds
from grader.marking.compare.figures import rounded
from grader.marking.explain.explanation import Cause
from grader.marking.explain.inquiry import Inquiry, Start
from grader.marking.explain.kinship import Kinship, in_proportion, in_the_same_pattern, siblings
from grader.marking.explain.ledger import Account, Basis, Ledger
from grader.marking.explain.suspects import Suspects, rules
from grader.marking.explain.walk import Habit, Walk
from grader.marking.work import Work
from grader.notation.markup import plain_symbol
from grader.notation.numbers import plain
from grader.units.spellings import parse_unit

# Each element's length is tried on its own only in a mesh that is small enough to work by hand.
_FEW_ELEMENTS = 4
_SECANT_STEPS = 4
_NUDGE = 1.01


@dataclass(frozen=True)
class _Slip:
    """Some steps that are all out by one unknown factor, in every entry or in that of one element."""

    names: list[str]
    element: int | None = None
    parameter: str = ""

    def pins(self, own: Work, factor: Array) -> dict[str, Array]:
        pins: dict[str, Array] = {name: own[name] * factor[:, None] for name in self.names}
        if self.element is not None:
            for pin in pins.values():
                pin[:, np.arange(pin.shape[1]) != self.element] = np.nan
        return pins


def try_fitted_slips(inquiry: Inquiry, wanted: Mask, suspects: Suspects) -> None:
    """Pursue each slip that gives an answer. Another slip could do the same, so none gets a name."""
    is_fittable = inquiry.gauge.is_rounded and inquiry.part.step.match not in (Match.MODE, Match.ANY_ORDER)
    if not (is_fittable and wanted.any()):
        return
    start = inquiry.starts[0].among(wanted)
    for slip in _slips(inquiry):
        factor = _factor(inquiry, start, slip)
        pins = slip.pins(start.own, factor)
        errors = inquiry.errors(start.places, start.own.pinned(pins)[inquiry.name])
        hits = np.flatnonzero(errors <= 2 * inquiry.precision[start.places])
        if not hits.size:
            continue
        mistaken = start.key.pinned(pins).only(hits)
        some = start.only(hits)
        lessons = _miscopied(slip.parameter, some.key, mistaken, suspects) or [""] * hits.size
        # Its size differs from student to student, so its edits only say which steps it changes.
        mistake = Mistake("", "", {name: multiple(1, name) for name in slip.names}, Odds.CLASSIC)
        inquiry.pursue(mistake, [Cause("", lesson) for lesson in lessons], some, errors[hits], mistaken)


def _slips(inquiry: Inquiry) -> Iterator[_Slip]:
    key = inquiry.ledger.key
    graph = key.graph
    asked = {part.step.name for part in inquiry.ledger.parts}
    slips = [_Slip([f"${name}"], parameter=name) for name in key.values.parameters]
    slips += [_Slip([name]) for name in graph.inputs]
    slips += [_Slip([step.name for step in steps if step.name not in asked]) for steps in rules(graph)]
    lengths = graph.name_of(Role.LENGTHS)
    if lengths and 1 < key[lengths].shape[1] <= _FEW_ELEMENTS:
        slips += [_Slip([lengths], element) for element in range(key[lengths].shape[1])]
    return (slip for slip in slips if not inquiry.reach.isdisjoint(slip.names))


def _factor(inquiry: Inquiry, start: Start, slip: _Slip) -> Array:
    """Find the factor with which the worst entry of each answer comes out as the student has it."""
    rows = inquiry.rows[start.places]
    errors = np.nan_to_num(inquiry.part.own_errors[rows], posinf=0)
    worst = np.arange(len(rows)), np.where(inquiry.part.followed[rows] == 0, -1, errors).argmax(axis=1)
    wanted = inquiry.given[start.places][worst]

    def outcome(factor: Array) -> Array:
        return start.own.pinned(slip.pins(start.own, factor))[inquiry.name][worst]

    # Most results go as a power of the input. Secant steps then mend those that do not.
    unchanged = start.own[inquiry.name][worst]
    last_factor = np.full(len(rows), _NUDGE)
    last_outcome = outcome(last_factor)
    power = np.log(last_outcome / unchanged) / np.log(_NUDGE)
    factor = np.sign(wanted / unchanged) * np.abs(wanted / unchanged) ** (1 / power)
    factor = np.where(np.abs(np.log10(np.abs(factor))) < np.finfo(float).precision, factor, 1.5)
    for _ in range(_SECANT_STEPS):
        now = outcome(factor)
        is_off = ~np.isclose(now, wanted, rtol=1e-5, atol=0) & np.isfinite(now)
        if not is_off.any():
            break
        change = np.where(is_off, (wanted - now) * (factor - last_factor) / (now - last_outcome), 0)
        last_factor = factor
        last_outcome = now
        factor = factor + np.nan_to_num(change, posinf=0, neginf=0)
    return factor


def _miscopied(name: str, key: Work, mistaken: Work, suspects: Suspects) -> list[str]:
    """Say for each student what value of a parameter gives their answer, if the slip is in a parameter."""
    if not name or suspects.problem.stand_ins:
        return []
    written = suspects.problem.symbols[name].unit
    unit = parse_unit(written)
    offset = unit.offset if name in suspects.problem.levels else 0

    def as_printed(work: Work) -> list[str]:
        values = rounded((work[f"${name}"][:, 0] - offset) / unit.factor, thresholds.WORKING_FIGURES)
        return [f"{plain(value)} {written}".strip() for value in values.tolist()]

    symbol = plain_symbol(name)
    return [
        f"{symbol} was taken as about {used}, where your paper has {due}. Check each step that uses it."
        for used, due in zip(as_printed(mistaken), as_printed(key), strict=True)
    ]


def follow_unknown_rule(ledger: Ledger, part: Account) -> None:
    """Accept an answer in which the other elements are wrong in the same way as the one that was asked.

    The student's rule is not known, so each sibling may be out by a factor of its own. The answer must
    have more different wrong entries than there are factors to fit.
    """
    if not part.gauge.is_rounded or part.step.match is not Match.ENTRIES:
        return
    asked = {each.step.name for each in ledger.parts}
    upstream = ledger.key.links.upstream(part.step.name)
    for earlier in ledger.before(part):
        unasked = [step for step in siblings(earlier.step, ledger.key.graph) if step.name in upstream - asked]
        for kinship in (in_proportion, in_the_same_pattern) if unasked else ():
            is_unknown = earlier.is_open & part.is_open
            for row, finding in earlier.findings.items():
                # An answer that is only out by a factor has no pattern of its own to pass on.
                is_multiple = finding.pattern and finding.pattern.is_whole
                is_unknown[row] &= not (finding.cause or (is_multiple and kinship is in_the_same_pattern))
            if is_unknown.any():
                _fit_siblings(ledger, part, np.flatnonzero(is_unknown), unasked, kinship)


def _fit_siblings(ledger: Ledger, part: Account, rows: Rows, unasked: list[Step], kinship: Kinship) -> None:
    key = ledger.key.only(rows)
    own = Walk(ledger.parts, rows, key, key, Habit(kinship=kinship)).up_to(part)
    base = own[part.step.name]
    allowed = part.gauge.only(rows).allowed(base)
    effects = [own.pinned({step.name: 2 * own[step.name]})[part.step.name] - base for step in unasked]
    columns = np.nan_to_num(np.stack(effects, axis=2) / allowed[:, :, None], posinf=0, neginf=0)
    gaps = np.nan_to_num((part.given[rows] - base) / allowed, posinf=0, neginf=0)
    columns[np.isnan(part.given[rows])] = 0
    factors = 1 + (np.linalg.pinv(columns) @ gaps[:, :, None])[:, :, 0]

    sizes = np.sort(np.where(columns.any(axis=2), np.abs(part.given[rows]), np.nan), axis=1)
    different = 1 + (np.diff(sizes, axis=1) > thresholds.SAME_RATIO / 100 * sizes[:, 1:]).sum(axis=1)
    some = np.flatnonzero((different > len(unasked)) & (factors > 0).all(axis=1))
    if not some.size:
        return
    pins = {step.name: own[step.name] * factors[:, [place]] for place, step in enumerate(unasked)}
    value = own.pinned(pins)[part.step.name][some]
    part.offer(rows[some], value, basis=Basis.GUESSED_CAUSE, in_other_form=True)
