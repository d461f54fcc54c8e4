"""Drawing each student's values from the exam's seed and the student's id."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grader.errors import GraderError
from grader.fem.system import Array
from grader.graph.steps import Mask
from grader.specs.question import Draws, Question
from grader.specs.sections import Section

Hashes = NDArray[np.uint64]
# A variant's value of each parameter, by which it is told from other variants.
Identity = tuple[Any, ...]
# By id: the variants that a student had in earlier sittings, with the latest last.
Earlier = Mapping[str, Sequence[Identity]]

# These numbers decide which values a seed gives, so they must never change.
_ATTEMPTS = 48
_TRIES_AT_ONCE = 8
_MANY_STUDENTS = 500  # for so many, one try at a time makes a large enough batch
_TRIAL_DRAWS = 400
_FEWEST_GOOD = 0.02  # the share of good variants below which poor ones are issued too
_LARGEST_POOL = 500_000
_PROBE = 2000


class Quality(IntEnum):
    """How fit a variant is to be issued."""

    UNSOLVABLE = 0
    POOR = 1  # unrealistic, or unfair to honest rounding
    GOOD = 2


Qualities = NDArray[np.int8]
Judge = Callable[[Question, Draws], Qualities]


class Sample(NamedTuple):
    """Variants that meet the constraints, and the share of all variants that do."""

    draws: Draws
    allowed: float


@dataclass(frozen=True)
class Drawn:
    """A variant for each student, and how well the problem could supply them."""

    draws: Draws
    bar: Quality  # what each variant had to reach
    shared_among: int | None  # how many distinct variants there are, if that is too few for the class


def _hash(*words: str) -> int:
    return int.from_bytes(hashlib.blake2b("\0".join(words).encode(errors="replace"), digest_size=8).digest())


def _mix(hashes: Hashes, salt: int) -> Hashes:
    """Apply SplitMix64. Unlike NumPy's generators it takes a seed per student, and will never change."""
    mixed = hashes + np.uint64((salt + 1) * 0x9E3779B97F4A7C15 % 2**64)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


def _counts(question: Question) -> dict[str, int]:
    """Count the values that each parameter may take."""
    return {
        name: 1 if name in question.fixed else parameter.count
        for name, parameter in question.problem.parameters.items()
    }


def grid_size(question: Question) -> int:
    """Count the variants that the ranges give, before any is ruled out."""
    return math.prod(_counts(question).values())


def _at(question: Question, indices: dict[str, Any], count: int) -> Draws:
    """Return the variants that have these places in each parameter's range."""
    fixed = Draws.of({name: [value] for name, value in question.fixed.items()}, 1).columns
    columns = {}
    for name, parameter in question.problem.parameters.items():
        if name in fixed:
            columns[name] = fixed[name].repeat(count)
        else:
            columns[name] = parameter.pick(indices[name].astype(np.int64))
    return Draws(columns, count)


def _from_hashes(question: Question, hashes: Hashes) -> Draws:
    counts = _counts(question)
    indices = {name: _mix(hashes, _hash(name)) % np.uint64(count) for name, count in counts.items()}
    return _at(question, indices, len(hashes))


def _meets_constraints(question: Question, draws: Draws) -> Mask:
    allowed = np.ones(draws.count, dtype=bool)
    si = question.in_si(draws)
    counts = _counts(question)
    for constraint in question.problem.constraints:
        # Where nothing in it is left to draw, the instructor's own values stand.
        if any(counts[name] > 1 for name in constraint.names):
            allowed &= constraint(si, draws.count) != 0
    return allowed


def sample(question: Question, most: int) -> Sample:
    """Try up to `most` variants against the constraints. A small grid is taken whole, in a mixed order."""
    size = grid_size(question)
    hashes = _mix(np.arange(min(size, most), dtype=np.uint64), 0)
    if size > most:
        draws = _from_hashes(question, hashes)
    else:
        places = np.argsort(hashes)
        indices = {}
        for name, count in _counts(question).items():
            places, indices[name] = np.divmod(places, count)
        draws = _at(question, indices, size)
    allowed = _meets_constraints(question, draws)
    return Sample(draws.only(allowed), float(allowed.mean()))


def probe(question: Question, count: int = _PROBE) -> Sample:
    """Return up to `count` variants that meet the constraints, which are the same whatever the seed."""
    draws, allowed = sample(question, 25 * count)
    if not draws.count:
        raise GraderError(
            f"{question.problem.label}: constraints: no draw meets them. Loosen them, or widen the ranges."
        )
    return Sample(draws.only(np.arange(min(count, draws.count))), allowed)


def identities(question: Question, draws: Draws) -> list[Identity]:
    columns = [draws.columns[name].tolist() for name in question.problem.parameters] if draws.count else []
    return list(zip(*columns, strict=True)) if columns else [()] * draws.count


def quality_bar(qualities: Qualities) -> Quality:
    """Return the quality that a variant must have to be issued, given that of a sample."""
    return Quality.GOOD if (qualities == Quality.GOOD).mean() >= _FEWEST_GOOD else Quality.POOR


def draw(
    question: Question, seed: str, ids: Sequence[str], issued: Draws, judge: Judge, earlier: Earlier
) -> Drawn:
    """Draw a variant for each id, apart from each other, from those `issued` and from its `earlier` ones."""
    trial = probe(question, _TRIAL_DRAWS).draws
    qualities = judge(question, trial)
    if not qualities.any():
        question.require_solvable(trial)
    bar = quality_bar(qualities)

    def passes(draws: Draws) -> Mask:
        return judge(question, draws) >= bar

    hashes = np.array([_hash(seed, question.id, owner) for owner in ids], dtype=np.uint64)
    # Sorted, so that a clash goes the same way whatever the order of the roster.
    students = sorted(range(len(ids)), key=ids.__getitem__)
    had = [earlier.get(owner, ()) for owner in ids]
    taken = set(identities(question, issued))
    chosen = _draw_apart(question, hashes, students, taken, had, passes)
    shared_among = None
    if pending := [student for student in students if student not in chosen]:
        usable = _all_usable(question, seed, taken | set(chosen.values()), passes)
        chosen |= dict(zip(pending, cycle(usable)))
        chosen = _without_repeats(chosen, had, usable, taken)
        if len(set(chosen.values()) - taken) < len(chosen):
            shared_among = len(set(usable) | taken | set(chosen.values()))
    columns = {
        name: [chosen[student][place] for student in range(len(ids))]
        for place, name in enumerate(question.problem.parameters)
    }
    columns |= _orders_of_choices(question, hashes)
    return Drawn(Draws.of(columns, len(ids)), bar, shared_among)


def _draw_apart(
    question: Question,
    hashes: Hashes,
    students: list[int],
    issued: set[Identity],
    had: Sequence[Sequence[Identity]],
    passes: Callable[[Draws], Mask],
) -> dict[int, Identity]:
    """Give each student the first variant of their own stream that passes and is free, if one turns up."""
    chosen: dict[int, Identity] = {}
    if grid_size(question) <= len(students) + len(issued):
        return chosen
    taken = set(issued)
    pending = students
    for attempt in range(_ATTEMPTS):
        if not pending:
            break
        tries = 1 if len(pending) > _MANY_STUDENTS else _TRIES_AT_ONCE
        salts = range(_TRIES_AT_ONCE * attempt, _TRIES_AT_ONCE * attempt + tries)
        candidates = _from_hashes(question, np.concatenate([_mix(hashes[pending], salt) for salt in salts]))
        rows = np.flatnonzero(_meets_constraints(question, candidates))
        rows = rows[passes(candidates.only(rows))]
        for row, identity in zip(rows.tolist(), identities(question, candidates.only(rows)), strict=True):
            student = pending[row % len(pending)]
            if student not in chosen and identity not in taken and identity not in had[student]:
                chosen[student] = identity
                taken.add(identity)
        pending = [student for student in pending if student not in chosen]
    return chosen


def _all_usable(
    question: Question, seed: str, taken: set[Identity], passes: Callable[[Draws], Mask]
) -> list[Identity]:
    """List the variants that pass, with the free ones first, in an order that the seed decides."""
    pool = sample(question, _LARGEST_POOL).draws
    usable = dict.fromkeys(identities(question, pool.only(passes(pool))))
    return sorted(usable, key=lambda identity: (identity in taken, _hash(seed, question.id, repr(identity))))


def _without_repeats(
    chosen: Mapping[int, Identity],
    had: Sequence[Sequence[Identity]],
    usable: Sequence[Identity],
    issued: set[Identity],
) -> dict[int, Identity]:
    """Replace each variant that its student has had before: by a free one, by a swap, or else by sharing."""
    chosen = dict(chosen)
    holders = Counter([*chosen.values(), *issued])
    # Where a student has had every variant, the oldest comes round again.
    barred = [list(reversed(variants))[: len(usable) - 1] for variants in had]
    for student in chosen:
        repeat = chosen[student]
        if repeat not in barred[student]:
            continue
        rarest = min(
            (variant for variant in usable if variant not in barred[student]), key=holders.__getitem__
        )
        partners = (
            other for other in chosen if chosen[other] not in barred[student] and repeat not in barred[other]
        )
        partner = next(partners, None) if holders[rarest] else None
        if partner is None:
            chosen[student] = rarest
            holders[rarest] += 1
            holders[repeat] -= 1
        else:
            chosen[student] = chosen[partner]
            chosen[partner] = repeat
    return chosen


def deal(section: Section, seed: str, ids: Sequence[str]) -> dict[str, Array]:
    """For each question of a pool, return a column with 1 for the students who are given it."""
    if section.given == len(section.items):
        return {}
    order = np.array(
        [[_hash(seed, "pool", item[0], owner) for owner in ids] for item in section.items], dtype=np.uint64
    )
    given = order.argsort(axis=0).argsort(axis=0) < section.given
    return {name: row.astype(float) for item, row in zip(section.items, given, strict=True) for name in item}


def _orders_of_choices(question: Question, hashes: Hashes) -> dict[str, list[str]]:
    """Shuffle the choices of each part for each student. An order is written as digits, such as `312`."""
    columns = {}
    for part in question.parts:
        if part.choices:
            mixed = [_mix(hashes, _hash(part.name, str(choice))) for choice in range(len(part.choices))]
            orders = np.argsort(mixed, axis=0).T + 1
            columns[part.order_column] = ["".join(map(str, order)) for order in orders.tolist()]
    return columns
