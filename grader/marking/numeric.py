"""Marking numbers and matrices for a batch of variants: the key first, then follow-through."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from grader.answers.column import Column
from grader.fem.system import Array
from grader.marking import follow
from grader.marking.compare import Gauge
from grader.marking.diagnose import FAR, Detective, Diagnosis
from grader.marking.follow import flat
from grader.marking.marks import PartMarks, name_entries
from grader.specs.exam import Marking
from grader.specs.question import Question
from grader.steps.conversion import typed_in
from grader.steps.graph import Mask, Match, Rows, Values

SHOWN_FIGURES = 6
NEAR_MISS = 2.5


@dataclass
class Comparison:
    """One part against the key, and against what the student's earlier answers lead to."""

    gauge: Gauge
    column: Column
    is_read: Mask
    expected: Array  # in the convention that the answer comes nearest to
    errors: Array
    right: Mask
    # The rest is filled in for the answers that are not right.
    follows: Mask = field(init=False)
    usable: Mask = field(init=False)
    followed: Array = field(init=False)

    def __post_init__(self) -> None:
        self.follows, self.usable = np.zeros_like(self.right), np.zeros_like(self.right)
        self.followed = self.expected.copy()

    def is_slip(self) -> Mask:
        return self.usable & ~self.right


def conventions(key: Values) -> list[Values]:
    return [key, *(key.edited(edits) for edits in key.graph.conventions)]


def gauges(question: Question, key: Values) -> dict[str, Gauge]:
    """Of the numeric parts, in the order of the solution."""
    parts = {part.step: part for part in question.parts}
    steps = [step for name, step in key.graph.steps.items() if name in parts]
    return {
        step.name: Gauge.of(step, parts[step.name].tolerance, parts[step.name].unit_of(step), key)
        for step in steps
    }


def _nearest(gauge: Gauge, given: Array, candidates: list[Array]) -> tuple[Array, Array]:
    """For each row, the candidate with the fewest wrong entries, and its errors."""
    best, errors = candidates[0], gauge.errors(given, candidates[0])
    for candidate in candidates[1:]:
        if not np.array_equal(candidate, candidates[0]):
            other = gauge.errors(given, candidate)
            better = ((other > 1).sum(axis=1) < (errors > 1).sum(axis=1))[:, None]
            best, errors = np.where(better, candidate, best), np.where(better, other, errors)
    return best, errors


def compare(question: Question, key: Values, columns: Mapping[str, Column]) -> dict[str, Comparison]:
    keys, found = conventions(key), dict[str, Comparison]()
    for name, gauge in gauges(question, key).items():
        column = columns[name]
        expected, errors = _nearest(gauge, column.values, [flat(each, name) for each in keys])
        if gauge.step.equals:
            expected, errors = _with_repeated_frequencies(
                gauge, column.values, expected, gauge.step.equals(key), found
            )
        is_read = column.is_read()
        right = is_read & (errors <= 1).all(axis=1) & (column.surplus == 0)
        found[name] = Comparison(gauge, column, is_read, expected, errors, right)
    rows = np.flatnonzero(np.any([each.is_read & ~each.right for each in found.values()], axis=0))
    if rows.size:
        _follow_through(list(found.values()), [each.only(rows) for each in keys], rows)
    return found


def _with_repeated_frequencies(
    gauge: Gauge, given: Array, expected: Array, basis: Array, earlier: dict[str, Comparison]
) -> tuple[Array, Array]:
    rows = np.flatnonzero(basis.any(axis=2).sum(axis=1) > 1)
    expected = expected.copy()
    expected[rows] = gauge.only(rows).nearest_mode(given[rows], basis[rows])
    errors = gauge.errors(given, expected)
    # The same blend cannot serve as two modes.
    for other in earlier.values():
        if other.gauge.step.match is Match.MODE:
            repeats = other.right[rows] & (gauge.only(rows).worst(given[rows], other.expected[rows]) <= 1)
            errors[rows[repeats]] = np.inf
    return expected, errors


def _follow_through(parts: list[Comparison], keys: list[Values], rows: Rows) -> None:
    tracks = follow.tracks(keys)
    for part in parts:
        gauge, given, right = part.gauge.only(rows), part.column.values[rows], part.right[rows]
        candidates = [value for track in tracks for value in follow.leads_to(track, gauge.step)]
        open_rows = np.flatnonzero(part.is_read[rows] & ~right)
        if open_rows.size:
            followed, errors = _nearest(
                gauge.only(open_rows), given[open_rows], [each[open_rows] for each in candidates]
            )
            places = rows[open_rows]
            part.followed[places] = followed
            part.follows[places] = (
                (errors <= 1).all(axis=1)
                & (part.column.surplus[places] == 0)
                & ~np.isnan(followed).all(axis=1)
            )
        part.usable[rows] = part.is_read[rows] & (right | follow.carries(gauge, given, part.expected[rows]))
        for track in tracks:
            follow.substitute(track, gauge, given, right, part.usable[rows])


def mark_numbers(
    question: Question, key: Values, columns: Mapping[str, Column], policy: Marking
) -> dict[str, PartMarks]:
    parts = compare(question, key, columns)
    marks: dict[str, PartMarks] = {}
    slipped: dict[str, Mask] = {}
    diagnoses: dict[str, dict[int, Diagnosis]] = {}
    for name, part in parts.items():
        step, unit = part.gauge.step, part.gauge.unit
        result = marks[name] = PartMarks.correct(key.count)
        result.expected[:] = typed_in(step, key[name], unit, SHOWN_FIGURES)
        for row, fault in part.column.faults.items():
            result.set(
                row, fault.verdict, policy.credits.get(fault.diagnosis, 0.0), fault.diagnosis, fault.feedback
            )
            result.verdict[row] = "partial" if result.credit[row] else fault.verdict
        sources = [earlier for earlier in slipped if follow.feeds(parts[earlier].gauge.step, step, key)]
        rows = np.flatnonzero(part.is_read & ~part.right)
        diagnoses[name] = _diagnose(part, key, rows[~part.follows[rows]])
        if rows.size:
            origins = {source: (slipped[source], diagnoses[source]) for source in sources}
            _explain(part, rows, origins, diagnoses[name], policy, result)
        slipped[name] = part.is_slip() & (result.verdict != "correct")
    return marks


def _diagnose(part: Comparison, key: Values, rows: Rows) -> dict[int, Diagnosis]:
    if not rows.size:
        return {}
    detective = Detective(
        part.gauge.only(rows), part.column.values[rows], part.errors[rows].max(axis=1) > FAR
    )
    detective.try_factors(part.expected[rows])
    if not np.array_equal(part.followed[rows], part.expected[rows]):
        detective.try_factors(part.followed[rows])
    detective.try_graph(conventions(key.only(rows)))
    return {row: found for row, found in zip(rows.tolist(), detective.found, strict=True) if found}


def _explain(
    part: Comparison,
    rows: Rows,
    origins: dict[str, tuple[Mask, dict[int, Diagnosis]]],
    diagnoses: dict[int, Diagnosis],
    policy: Marking,
    result: PartMarks,
) -> None:
    """Verdict, credit and feedback for the answers that differ from the key."""
    gauge, step = part.gauge.only(rows), part.gauge.step
    given, surplus, errors = part.column.values[rows], part.column.surplus[rows], part.errors[rows]
    own_errors = gauge.errors(given, part.followed[rows])
    by_key = gauge.share_right(given, part.expected[rows], errors, surplus).tolist()
    by_own = gauge.share_right(given, part.followed[rows], own_errors, surplus).tolist()
    shown = gauge.aligned(given, part.expected[rows], errors)
    texts = typed_in(step, shown, gauge.unit, SHOWN_FIGURES)
    result.read_as[rows] = [text.replace("nan", "_") for text in texts]
    is_near = (np.minimum(errors.max(axis=1), own_errors.max(axis=1)) <= NEAR_MISS).tolist()
    for place, row in enumerate(rows.tolist()):
        causes = [source for source, (slips, _) in origins.items() if slips[row]]
        diagnosis = diagnoses.get(row)
        repeats = (
            diagnosis
            and diagnosis.whole
            and any(origins[source][1].get(row) == diagnosis for source in causes)
        )
        if part.follows[row] and not causes:
            result.set(row, "correct", 1.0, feedback="Accepted: it follows from your own rounded values.")
            continue
        if part.follows[row] or repeats:
            feedback = f"Not the key's value, but it follows from your {' and '.join(causes)}."
            result.set(row, "carried", max(policy.carried, by_key[place]), feedback=feedback)
            continue
        own_credit = by_own[place] * (policy.carried if causes else 1)
        wrong = np.flatnonzero((own_errors if own_credit > by_key[place] else errors)[place] > 1).tolist()
        credit = max(by_key[place], own_credit)
        sentences = [diagnosis.lesson] if diagnosis else []
        if surplus[place]:
            sentences.append(f"It has {step.size + surplus[place]:g} values, and {step.size} were asked for.")
        if step.match is Match.MODE:
            sentences.append("It is not a multiple of this mode.")
        elif credit and wrong:
            judged = (
                f" That is judged by your own {' and '.join(causes)}."
                if causes and own_credit > by_key[place]
                else ""
            )
            if step.match is Match.ANY_ORDER:
                sentences.append(
                    name_entries(wrong, step.shape).replace("wrong", "missing or wrong") + judged
                )
            else:
                sentences.append(name_entries(wrong, step.shape) + judged)
        if diagnosis and diagnosis.whole:
            credit = max(
                credit,
                min(
                    policy.credits.get(name, 0.0)
                    for name in (diagnosis.name, diagnosis.also or diagnosis.name)
                ),
            )
        result.set_short(
            row,
            credit,
            diagnosis.name if diagnosis else "",
            " ".join(sentences) or "It does not match the key.",
        )
        result.wrong_entries[row], result.near_miss[row] = tuple(wrong), is_near[place] and not diagnosis
