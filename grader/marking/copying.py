"""Answers that fit another paper, or the textbook's values, far better than the student's own."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from grader.answers.column import Column
from grader.fem.system import Array
from grader.graph.steps import Mask, Match, Rows
from grader.graph.values import Values
from grader.marking.compare.gauge import Gauge
from grader.marking.compare.numbers import flat, gauges
from grader.marking.marks import PartMarks
from grader.specs.parts import Tolerance
from grader.specs.question import Draws, Question

_NEIGHBOURS = 4
_FEATURES = 6
_ALL_PAIRS = 20_000
# The chance that one honest slip lands on a given paper's value: within a tenth of a per cent, or within 1%.
_CLOSE, _LOOSE = 0.002, 0.01
# How many papers may be expected to fit by chance, if follow-through is to be withheld; or to be listed.
_WITHHOLD, _LIST = 0.03, 0.5


@dataclass(frozen=True)
class Lookalike:
    row: int
    source: int | None  # a row of the issued variants, or None for the textbook
    parts: list[str]
    chance: float

    @property
    def is_telling(self) -> bool:
        return self.chance <= _WITHHOLD


@dataclass(frozen=True)
class _Suspects:
    """Students with an answer that is not accounted for. Each dictionary is by part."""

    rows: Rows
    given: dict[str, Array]
    missed: dict[str, Mask]
    right: dict[str, Mask]
    departures: dict[str, Array]
    unexplained: dict[str, Mask]


@dataclass
class CopyFinder:
    """Collects the answers while a question is marked, then seeks the wrong ones among the other keys."""

    question: Question
    _batches: list[_Suspects] = field(default_factory=list)

    def observe(self, rows: Rows, columns: Mapping[str, Column], marks: Mapping[str, PartMarks]) -> None:
        # One mistake with a name is a likelier story than a neighbour.
        unexplained = {name: each.is_unexplained() & (each.departures > 0) for name, each in marks.items()}
        departures = np.sum([each.departures for each in marks.values()], axis=0)
        some = np.flatnonzero(np.any(list(unexplained.values()), axis=0) | (departures > 1))
        if some.size:
            missed = {
                name: each.read_as[some].astype(bool) & (each.verdict[some] != "correct")
                for name, each in marks.items()
            }
            self._batches.append(
                _Suspects(
                    rows[some],
                    {name: column.values[some] for name, column in columns.items()},
                    missed,
                    {name: each.verdict[some] == "correct" for name, each in marks.items()},
                    {name: each.departures[some] for name, each in marks.items()},
                    {name: mask[some] for name, mask in unexplained.items()},
                )
            )

    def find(self, issued: Draws | None) -> list[Lookalike]:
        """For each student, the likeliest source."""
        best: dict[int, Lookalike] = {}
        for key, sources, count in self._sources(issued) if self._batches else ():
            for suspects in self._batches:
                with np.errstate(all="ignore"):
                    found = list(self._search(suspects, key, count))
                for each in found:
                    each = replace(each, source=None if sources is None else int(sources[each.source]))
                    if each.row not in best or (each.chance, -len(each.parts)) < (
                        best[each.row].chance,
                        -len(best[each.row].parts),
                    ):
                        best[each.row] = each
        return [best[row] for row in sorted(best)]

    def _sources(self, issued: Draws | None) -> Iterator[tuple[Values, Rows | None, int]]:
        in_book = replace(self.question, fixed={})
        for _, key in in_book.batches(in_book.textbook()):
            yield key, None, 1
        for rows, key in self.question.batches(issued) if issued else ():
            yield key, rows, issued.count if issued else 0

    def _search(self, suspects: _Suspects, key: Values, papers: int) -> Iterator[Lookalike]:
        asked = {
            name: replace(gauge, tolerance=Tolerance())
            for name, gauge in gauges(self.question, key).items()
            if name in suspects.given
            and gauge.step.size == suspects.given[name].shape[1]
            and np.isfinite(key[gauge.step.name]).all()
        }
        who, sources = self._candidates(suspects, asked, key)
        if not who.size:
            return
        errors = np.array(
            [
                gauge.only(sources).worst(suspects.given[name][who], flat(key, gauge.step.name)[sources])
                for name, gauge in asked.items()
            ]
        )
        missed, right, unexplained = (
            np.array([table[name][who] for name in asked])
            for table in (suspects.missed, suspects.right, suspects.unexplained)
        )
        departures = np.array([suspects.departures[name][who] for name in asked])
        copied = missed & (errors <= 1)
        # What fits only the student's own paper speaks against the source.
        against = (right & (errors > 1)).sum(axis=0)
        is_whole = (copied.sum(axis=0) == missed.sum(axis=0)) & (against == 0)
        is_better = is_whole | (
            (copied.sum(axis=0) >= against + 2) & (3 * copied.sum(axis=0) >= 2 * missed.sum(axis=0))
        )
        separate = (copied * departures).sum(axis=0)
        chance = papers * np.prod(np.where(errors <= 0.1, _CLOSE, _LOOSE) ** (copied * departures), axis=0)
        is_odd = (copied & unexplained).any(axis=0) | (separate > 1)
        for place in np.flatnonzero(is_better & is_odd & (chance <= _LIST)).tolist():
            parts = [name for name, fits in zip(asked, copied[:, place], strict=True) if fits]
            yield Lookalike(int(suspects.rows[who[place]]), int(sources[place]), parts, float(chance[place]))

    def _candidates(self, suspects: _Suspects, asked: Mapping[str, Gauge], key: Values) -> tuple[Rows, Rows]:
        """Pairs of a student and a paper that are worth comparing."""
        count = len(suspects.rows) if asked else 0
        if count * key.count <= _ALL_PAIRS:
            return np.divmod(np.arange(count * key.count), key.count)
        pairs = [
            _near(
                gauge, flat(key, gauge.step.name), suspects.given[name], np.flatnonzero(suspects.missed[name])
            )
            for name, gauge in asked.items()
            if suspects.missed[name].any()
        ]
        return np.divmod(
            np.unique(np.concatenate([np.zeros((0, 2), dtype=int), *pairs]) @ [key.count, 1]), key.count
        )


def _near(gauge: Gauge, keys: Array, given: Array, rows: Rows) -> Any:
    """Pairs of an answer and a key near it."""
    from scipy.spatial import KDTree

    if gauge.step.match is Match.ANY_ORDER:
        keys = np.sort(keys, axis=1)
    if gauge.step.match is Match.MODE:
        keys, given = (
            np.abs(each) / np.nanmax(np.abs(each), axis=1, keepdims=True)
            for each in (keys, np.nan_to_num(given))
        )
    useful = np.flatnonzero(gauge.informative(keys).any(axis=0) & gauge.step.kept)
    useful = useful[:: max(1, len(useful) // _FEATURES)] if useful.size else np.array([0])
    allowed = np.median(gauge.allowed(keys)[:, useful], axis=0) + 1e-300
    # On this scale a step of 1 is about the tolerance, for large and small values alike.
    relative = np.minimum(allowed / (np.median(np.abs(keys[:, useful]), axis=0) + 1e-300), 1)

    def features(values: Array) -> Array:
        return np.nan_to_num(
            np.arcsinh(10 * relative * values[:, useful] / allowed) / relative, posinf=0, neginf=0
        )

    # Equal keys are kept once. A weighted sum tells them apart much faster than their rows would.
    points = features(keys)
    first = np.unique(points @ np.sqrt(np.arange(2, 2 + len(useful))), return_index=True)[1]
    points = points[first]
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    distance, nearest = tree.query(
        features(given[rows]), k=list(range(1, _NEIGHBOURS + 1)), p=np.inf, distance_upper_bound=4
    )
    answer, _ = close = np.nonzero(np.isfinite(distance))
    return np.stack([rows[answer], first[np.asarray(nearest)[close]]], axis=1)
