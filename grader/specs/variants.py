"""Drawing each student's values from the exam's seed and the student's id."""

import hashlib
import math
from collections.abc import Callable, Sequence
from enum import IntEnum
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grader.errors import GraderError, counted
from grader.fem.system import Array
from grader.graph.steps import Mask
from grader.specs.question import Draws, Question
from grader.specs.sections import Section

Keys = NDArray[np.uint64]
_ATTEMPTS = 48
_PROBE = 2000
_LARGEST_POOL = 500_000


class Quality(IntEnum):
    UNSOLVABLE = 0
    POOR = 1  # unrealistic, or unfair to honest rounding
    GOOD = 2


Judge = Callable[[Question, Draws], NDArray[np.int8]]


def _key(*words: str) -> int:
    return int.from_bytes(hashlib.blake2b("\0".join(words).encode(errors="replace"), digest_size=8).digest())


def _mix(keys: Keys, salt: int) -> Keys:
    """SplitMix64. Unlike NumPy's generators it takes a seed per student, and will never change."""
    mixed = keys + np.uint64((salt + 1) * 0x9E3779B97F4A7C15 % 2**64)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


def _counts(question: Question) -> dict[str, int]:
    return {
        name: 1 if name in question.fixed else each.count
        for name, each in question.problem.parameters.items()
    }


def grid_size(question: Question) -> int:
    return math.prod(_counts(question).values())


def _at(question: Question, indices: dict[str, Any], count: int) -> Draws:
    fixed = Draws.of({name: [value] for name, value in question.fixed.items()}, 1).columns
    return Draws(
        {
            name: fixed[name].repeat(count)
            if name in fixed
            else parameter.pick(indices[name].astype(np.int64))
            for name, parameter in question.problem.parameters.items()
        },
        count,
    )


def _drawn(question: Question, keys: Keys) -> Draws:
    indices = {name: _mix(keys, _key(name)) % np.uint64(count) for name, count in _counts(question).items()}
    return _at(question, indices, len(keys))


def _allowed(question: Question, draws: Draws) -> Mask:
    allowed, si = np.ones(draws.count, dtype=bool), question.in_si(draws)
    for constraint in question.problem.constraints:
        # Where nothing in it is left to draw, the instructor's own values stand.
        if any(_counts(question)[name] > 1 for name in constraint.names):
            allowed &= constraint(si, draws.count) != 0
    return allowed


def sample(question: Question, most: int) -> tuple[Draws, float]:
    """Variants that meet the constraints, with the share that do. A small grid is taken whole."""
    size, counts = grid_size(question), _counts(question)
    keys = _mix(np.arange(min(size, most), dtype=np.uint64), 0)
    if size > most:
        draws = _drawn(question, keys)
    else:
        places, indices = np.argsort(keys), {}
        for name, count in counts.items():
            places, indices[name] = np.divmod(places, count)
        draws = _at(question, indices, size)
    allowed = _allowed(question, draws)
    return draws.only(allowed), float(allowed.mean())


def probe(question: Question, count: int = _PROBE) -> tuple[Draws, float]:
    draws, share = sample(question, 25 * count)
    if not draws.count:
        raise GraderError(
            f"{question.problem.label}: constraints: no draw meets them. Loosen them, or widen the ranges."
        )
    return draws.only(np.arange(min(count, draws.count))), share


def _identities(question: Question, draws: Draws) -> list[tuple[Any, ...]]:
    columns = [draws.columns[name].tolist() for name in question.problem.parameters] if draws.count else []
    return list(zip(*columns, strict=True)) if columns else [()] * draws.count


def draw(
    question: Question, seed: str, ids: Sequence[str], issued: Draws, judge: Judge, notices: list[str]
) -> Draws:
    """A variant for each id, apart from each other and from those already `issued`."""
    keys = np.array([_key(seed, question.id, each) for each in ids], dtype=np.uint64)
    bar = _bar(question, judge, notices)
    taken = set(_identities(question, issued))
    chosen: dict[int, tuple[Any, ...]] = {}
    # Sorted, so that a clash goes the same way whatever the order of the roster.
    pending = sorted(range(len(ids)), key=ids.__getitem__)
    for attempt in range(_ATTEMPTS if grid_size(question) > len(ids) + len(taken) else 0):
        if not pending:
            break
        tries = 1 if len(pending) > 500 else 8
        salts = range(8 * attempt, 8 * attempt + tries)
        candidates = _drawn(question, np.concatenate([_mix(keys[pending], salt) for salt in salts]))
        rows = np.flatnonzero(_allowed(question, candidates))
        rows = rows[judge(question, candidates.only(rows)) >= bar]
        for row, identity in zip(rows.tolist(), _identities(question, candidates.only(rows)), strict=True):
            student = pending[row % len(pending)]
            if student not in chosen and identity not in taken:
                chosen[student] = identity
                taken.add(identity)
        pending = [student for student in pending if student not in chosen]
    if pending:
        pool = sample(question, _LARGEST_POOL)[0]
        usable = list(dict.fromkeys(_identities(question, pool.only(judge(question, pool) >= bar))))
        usable.sort(key=lambda identity: (identity in taken, _key(seed, question.id, repr(identity))))
        chosen |= dict(zip(pending, cycle(usable)))
        if len(pending) > len(set(usable) - taken) and question.graphs[0].steps:
            notices.append(
                f"{question.id}: its ranges give only "
                f"{counted(len(set(usable) | taken), 'distinct variant')} for "
                f"{issued.count + len(ids)} students, so some share their values. "
                "Widen a range or shorten a step."
            )
    names = question.problem.parameters
    columns = {
        name: [chosen[student][place] for student in range(len(ids))] for place, name in enumerate(names)
    }
    columns |= _orders_of_choices(question, keys)
    return Draws.of(columns, len(ids))


def deal(section: Section, seed: str, ids: Sequence[str]) -> dict[str, Array]:
    """For each question of a pool, 1 for those who are given it."""
    if section.given == len(section.items):
        return {}
    order = np.array(
        [[_key(seed, "pool", item[0], each) for each in ids] for item in section.items], dtype=np.uint64
    )
    given = order.argsort(axis=0).argsort(axis=0) < section.given
    return {name: row.astype(float) for item, row in zip(section.items, given, strict=True) for name in item}


def _bar(question: Question, judge: Judge, notices: list[str]) -> Quality:
    """The quality that a variant must have."""
    trial = probe(question, 400)[0]
    quality = judge(question, trial)
    if not quality.any():
        question.require_solvable(trial)
    bar = Quality.GOOD if (quality == Quality.GOOD).mean() >= 0.02 else Quality.POOR
    if bar is Quality.POOR:
        notices.append(
            f"{question.id}: nearly all variants are unrealistic or unfair to rounding. "
            "`grader check` says why."
        )
    return bar


def _orders_of_choices(question: Question, keys: Keys) -> dict[str, list[str]]:
    columns = {}
    for part in (part for part in question.parts if part.choices):
        ranks = np.argsort(
            [_mix(keys, _key(part.name, str(choice))) for choice in range(len(part.choices))], axis=0
        )
        columns[part.order_column] = ["".join(map(str, order)) for order in (ranks.T + 1).tolist()]
    return columns
