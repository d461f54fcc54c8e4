"""Answers that match another student's variant and not their own. This changes no mark."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from grader.answers.column import Column
from grader.fem.system import Array
from grader.marking.compare import Gauge
from grader.marking.marks import PartMarks
from grader.marking.work import flat, gauges
from grader.specs.question import Draws, Question
from grader.steps.graph import Graph, Match, Rows, Values

_NEIGHBOURS = 3
_FEATURES = 6
# One part is evidence only if so few of the class's keys lie this near another.
_RARE = 0.1


@dataclass(frozen=True)
class Lookalike:
    row: int
    source: int  # a row of the issued variants
    parts: list[str]


@dataclass
class CopyFinder:
    """Collects the answers while a question is marked, then seeks the wrong ones among the other keys."""

    question: Question
    _misses: dict[Graph, list[tuple[Rows, dict[str, Array]]]] = field(default_factory=dict)

    def observe(self, rows: Rows, key: Values, columns: Mapping[str, Column]) -> None:
        self._misses.setdefault(key.graph, []).append(
            (rows, {name: column.values for name, column in columns.items()})
        )

    def find(self, issued: Draws, marks: Mapping[str, PartMarks]) -> list[Lookalike]:
        best: dict[int, Lookalike] = {}
        for batches in self._misses.values():
            rows = np.concatenate([rows for rows, _ in batches])
            missed = {
                name: marks[name].read_as[rows].astype(bool) & (marks[name].verdict[rows] != "correct")
                for name in batches[0][1]
            }
            # A named mistake is a likelier story than a neighbour.
            unexplained = [
                mask & (marks[name].diagnosis[rows] == "") & (marks[name].verdict[rows] != "carried")
                for name, mask in missed.items()
            ]
            suspects = np.flatnonzero(np.any(unexplained, axis=0))
            if not suspects.size:
                continue
            given = {
                name: np.concatenate([values[name] for _, values in batches])[suspects] for name in missed
            }
            for sources, key in self.question.batches(issued):
                with np.errstate(all="ignore"):
                    for suspect, source, parts in self._search(
                        key, given, {name: mask[suspects] for name, mask in missed.items()}
                    ):
                        row = int(rows[suspects[suspect]])
                        if row not in best or len(parts) > len(best[row].parts):
                            best[row] = Lookalike(row, int(sources[source]), parts)
        return [best[row] for row in sorted(best)]

    def _search(
        self, key: Values, given: dict[str, Array], missed: dict[str, Any]
    ) -> Iterator[tuple[int, int, list[str]]]:
        asked = {
            name: gauge
            for name, gauge in gauges(self.question, key).items()
            if gauge.step.size == given[name].shape[1]
        }
        pairs, rare = [np.zeros((0, 2), dtype=int)], {}
        for name, gauge in asked.items():
            if missed[name].any():
                found, rare[name] = _near(gauge, flat(key, name), given[name], np.flatnonzero(missed[name]))
                pairs.append(found)
        suspects, sources = np.divmod(np.unique(np.concatenate(pairs) @ [key.count, 1]), key.count)
        if not suspects.size:
            return
        matches = {
            name: missed[name][suspects]
            & (asked[name].only(sources).worst(given[name][suspects], flat(key, name)[sources]) <= 1)
            for name in rare
        }
        count, misses = (
            np.sum(list(matches.values()), axis=0),
            np.sum(list(missed.values()), axis=0)[suspects],
        )
        telling = np.any([mask & rare[name] for name, mask in matches.items()], axis=0) | (
            count == len(asked)
        )
        for place in np.flatnonzero((telling & (2 * count >= misses)) | ((count >= 3) & (count == misses))):
            yield (
                int(suspects[place]),
                int(sources[place]),
                [name for name, mask in matches.items() if mask[place]],
            )


def _near(gauge: Gauge, keys: Array, given: Array, rows: Rows) -> tuple[Any, bool]:
    """Pairs of an answer and a key near it, and whether such nearness is rare among the keys."""
    from scipy.spatial import KDTree

    if gauge.step.match is Match.ANY_ORDER:
        keys = np.sort(keys, axis=1)
    if gauge.step.match is Match.MODE:
        keys, given = (
            np.abs(each) / np.nanmax(np.abs(each), axis=1, keepdims=True)
            for each in (keys, np.nan_to_num(given))
        )
    useful = np.flatnonzero(gauge.informative(keys).any(axis=0) & gauge.step.kept())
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
    crowded = tree.query(points[:: max(1, len(points) // 200)], k=[2], p=np.inf)[0] < 2
    return np.stack([rows[answer], first[np.asarray(nearest)[close]]], axis=1), bool(
        np.mean(crowded) < _RARE and len(points) > 0.9 * len(keys)
    )
