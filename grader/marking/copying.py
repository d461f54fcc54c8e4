"""Answers that fit another paper, or the textbook's values, far better than the student's own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Rows
from grader.marking import thresholds
from grader.marking.compare.gauge import Gauge
from grader.marking.compare.numbers import gauges
from grader.marking.explain.explanation import Explanation
from grader.marking.neighbours import near_keys
from grader.marking.numeric import Explained
from grader.marking.work import Work
from grader.specs.question import Draws, Question

# Up to this many pairs of a student and a paper, it is quickest to compare them all.
ALL_PAIRS = 20_000


@dataclass(frozen=True)
class Lookalike:
    """A student whose answers to these parts match the key of another paper."""

    row: int
    source: int | None  # a row of the issued variants, or None for the textbook
    parts: list[str]
    chance: float  # how many papers may be expected to match as well by chance
    is_better: bool  # the script as a whole fits that paper better than their own

    @property
    def is_telling(self) -> bool:
        return self.is_better and self.chance <= thresholds.WITHHOLD_COPIED

    @property
    def rank(self) -> tuple[bool, float, int]:
        """Of two matches for one student, the one with the lower rank is reported."""
        return not self.is_telling, self.chance, -len(self.parts)


@dataclass(frozen=True)
class _Answers:
    """Some students' answers to one part."""

    given: Array
    missed: Mask
    right: Mask
    departures: Array  # how many separate things must have gone wrong, if it is their own work
    unexplained: Mask

    @classmethod
    def of(cls, part: Explanation) -> "_Answers":
        departures = np.zeros(len(part.follows))
        unexplained = np.zeros_like(part.follows)
        for row, finding in part.findings.items():
            departures[row] = finding.departures
            unexplained[row] = not finding.name
        missed = part.answers.is_off & ~part.is_rounding
        return cls(part.answers.given, missed, part.answers.is_read & ~missed, departures, unexplained)

    def only(self, rows: Rows) -> "_Answers":
        return _Answers(*(array[rows] for array in vars(self).values()))


@dataclass(frozen=True)
class _Scripts:
    """The students whose answers no single named mistake accounts for."""

    rows: Rows
    parts: dict[str, _Answers]

    @classmethod
    def among(cls, batch: Explained) -> "_Scripts":
        parts = {part.step.label: _Answers.of(part) for part in batch.parts}
        is_odd = _is_odd(list(parts.values()), [part.missed for part in parts.values()])
        some = np.flatnonzero(is_odd)
        return cls(batch.rows[some], {label: part.only(some) for label, part in parts.items()})


def find_lookalikes(
    question: Question, batches: Sequence[Explained], issued: Draws | None
) -> list[Lookalike]:
    """Return the likeliest source for each student whose wrong answers match another key."""
    groups = [scripts for scripts in map(_Scripts.among, batches) if scripts.rows.size]
    best: dict[int, Lookalike] = {}
    for key, sources, papers in _keys(question, issued) if groups else ():
        for scripts in groups:
            for found in _search(question, scripts, key, papers):
                found = replace(found, source=None if sources is None else int(sources[found.source]))
                if found.row not in best or found.rank < best[found.row].rank:
                    best[found.row] = found
    return [best[row] for row in sorted(best)]


def _keys(question: Question, issued: Draws | None) -> Iterator[tuple[Work, Rows | None, int]]:
    """Yield batches of keys, with their rows among the issued papers and how many rivals each has."""
    in_book = replace(question, fixed={})
    for _, key in in_book.batches(in_book.textbook()):
        yield Work(key), None, 1
    if issued:
        for rows, key in question.batches(issued):
            yield Work(key), rows, issued.count


def _is_odd(parts: Sequence[_Answers], counted: Sequence[Mask]) -> Mask:
    """Find whose counted answers need more than one named mistake, which would be a likelier story."""
    unexplained = sum(part.unexplained & mask for part, mask in zip(parts, counted, strict=True))
    departures = sum(part.departures * mask for part, mask in zip(parts, counted, strict=True))
    return (np.asarray(unexplained) > 0) | (np.asarray(departures) > 1)


def _search(question: Question, scripts: _Scripts, key: Work, papers: int) -> Iterator[Lookalike]:
    asked = {
        label: gauge.in_per_cent()
        for label, gauge in gauges(question, key.values).items()
        if label in scripts.parts
        and gauge.step.size == scripts.parts[label].given.shape[1]
        and np.isfinite(key[gauge.step.name]).all()
    }
    students, sources = _candidates(scripts, asked, key)
    if not students.size:
        return
    parts = [scripts.parts[label].only(students) for label in asked]
    # From here on, each array has a row for each part and a column for each pair.
    errors = np.array(
        [
            gauge.only(sources).worst(part.given, key[gauge.step.name][sources])
            for gauge, part in zip(asked.values(), parts, strict=True)
        ]
    )
    missed = np.array([part.missed for part in parts])
    copied = missed & (errors <= 1)
    is_close = errors <= thresholds.WORKING_NOISE
    chances = np.where(is_close, thresholds.CHANCE_OF_A_CLOSE_MATCH, thresholds.CHANCE_OF_A_MATCH)
    chance = papers * np.prod(chances ** (copied * [part.departures for part in parts]), axis=0)

    # What fits only the student's own paper speaks against the source.
    against = ((errors > 1) & [part.right for part in parts]).sum(axis=0)
    matches = copied.sum(axis=0)
    misses = (missed & ~copied).sum(axis=0)
    is_better = (misses + against == 0) | ((matches > against + 1) & (matches >= 2 * misses))
    # Where the rest of the script does not bear a match out, it is listed only if it is telling in itself.
    is_in_part = (matches > 1) & (chance <= thresholds.WITHHOLD_COPIED)
    is_listed = _is_odd(parts, list(copied)) & (is_in_part | (is_better & (chance <= thresholds.LIST_COPIED)))
    for pair in np.flatnonzero(is_listed).tolist():
        labels = [label for label, fits in zip(asked, copied[:, pair], strict=True) if fits]
        row = int(scripts.rows[students[pair]])
        yield Lookalike(row, int(sources[pair]), labels, float(chance[pair]), bool(is_better[pair]))


def _candidates(scripts: _Scripts, asked: Mapping[str, Gauge], key: Work) -> tuple[Rows, Rows]:
    """Return the students and the papers of the pairs that are worth comparing."""
    pairs = len(scripts.rows) * key.count if asked else 0
    if pairs <= ALL_PAIRS:
        return np.divmod(np.arange(pairs), key.count)
    numbers = [np.zeros(0, dtype=np.intp)]
    for label, gauge in asked.items():
        part = scripts.parts[label]
        missed = np.flatnonzero(part.missed)
        if missed.size:
            answers, papers = near_keys(gauge, key[gauge.step.name], part.given[missed])
            numbers.append(missed[answers] * key.count + papers)
    return np.divmod(np.unique(np.concatenate(numbers)), key.count)
