"""Early answers that look made up, and the later answers that gain by following from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Match, Step, anywhere, throughout
from grader.marking import thresholds
from grader.marking.compare.figures import figures_of, last_place, rounded
from grader.marking.compare.formulas import FormulaGauge
from grader.marking.explain.explanation import Explanation


@dataclass(frozen=True)
class Invention:
    """A student whose answers to the `parts` follow from answers that look made up."""

    row: int
    made_up: list[str]
    parts: list[str]
    chance: float  # that honest slips would look the same

    @property
    def is_telling(self) -> bool:
        return self.chance <= thresholds.WITHHOLD_INVENTED

    def joined(self, other: "Invention | None") -> "Invention":
        """Take in what was found among the same student's formulas."""
        if other is None:
            return self
        made_up = list(dict.fromkeys(other.made_up + self.made_up))
        parts = list(dict.fromkeys(other.parts + self.parts))
        return Invention(self.row, made_up, parts, min(self.chance, other.chance))


def find_inventions(parts: Sequence[Explanation], by_label: Mapping[str, Array]) -> list[Invention]:
    """List the students who gain by an implausible answer, given each part's `chance_if_honest`."""
    chances = {part.step: by_label[part.step.label] for part in parts}
    total = np.prod(list(chances.values()), axis=0)
    is_doubted = total <= thresholds.LIST_INVENTED
    made_up = {step: is_doubted & (chance < 1) for step, chance in chances.items()}
    gains: dict[Step, Mask] = {}
    for part in parts:
        tainted = [mask & (made_up[step] | gains[step]) for step, mask in part.reads.items()]
        # A mistake can also be repeated in a part that does not read the answer in which it first showed.
        tainted += [mask & made_up[step] & part.repeats for step, mask in part.sources.items()]
        gains[part.step] = np.any([np.zeros_like(is_doubted), *tainted], axis=0) & _is_helped(part)
        gains[part.step] |= made_up[part.step] & part.substituted
    return [
        Invention(row, _labels(made_up, row), _labels(gains, row), float(total[row]))
        for row in np.flatnonzero(sum(gains.values())).tolist()
    ]


def _labels(masks: dict[Step, Mask], row: int) -> list[str]:
    return [step.label for step, mask in masks.items() if mask[row]]


def _is_helped(part: Explanation) -> Mask:
    """Find the answers that do better by the student's own work than by the key."""
    fewer_wrong = (part.own_errors > 1).sum(axis=1) < (part.answers.errors > 1).sum(axis=1)
    return part.answers.is_off & part.has_source & (part.follows | fewer_wrong)


def chance_if_honest(part: Explanation, givens: Array) -> Array:
    """Estimate the chance that an honest slip gives so plain an answer. It is 1 for an ordinary number.

    `givens` has the numbers on each student's paper.
    """
    chance = np.ones(len(part.follows))
    rows = np.flatnonzero(part.is_open)
    if not rows.size:
        return chance
    gauge = part.answers.gauge.only(rows)
    findings = [part.findings[row] for row in rows.tolist()]
    has_pattern = np.array([bool(found.pattern and found.pattern.name) for found in findings])
    given = part.answers.given[rows]
    is_wrong = (gauge.errors(given, part.followed[rows]) > 1) & ~np.isnan(given)
    mine = gauge.shown(given)
    due = gauge.shown(part.followed[rows])
    # `empty` concerns answers with none of the data in them, and `plain` those with round numbers.
    size = part.step.size
    is_trivial = _is_trivial(part.step, mine[:, :size], due[:, :size])
    plain: Array = np.ones(len(rows))
    if isinstance(gauge, FormulaGauge):
        is_one_change = has_pattern & [
            bool(each.pattern and len(each.pattern.powers) < 2) for each in findings
        ]
        is_trivial |= _is_bare_formula(gauge, mine, due, is_wrong[:, :size]) & ~is_one_change
        empty = _chance_if(is_trivial, thresholds.CHANCE_OF_A_TRIVIAL_ANSWER)
    else:
        empty = _chance_if(is_trivial, thresholds.CHANCE_OF_A_TRIVIAL_ANSWER)
        empty *= _chance_if(_is_bare_pattern(mine, is_wrong), thresholds.CHANCE_OF_A_ONE)
        # An entry that was worked out from the others was not chosen.
        chosen = np.where(is_wrong & (part.own_errors[rows] > 1), mine, np.nan)
        is_multiple = np.array([bool(found.pattern and found.pattern.is_whole) for found in findings])
        plain = _chance_of_numbers(chosen, due, givens[rows], is_multiple)
        is_all_wrong = throughout(is_wrong | ~gauge.informative(due) | np.isnan(mine))
        is_far = is_all_wrong & _is_far_out(mine, due, is_wrong) & ~has_pattern
        odd = _chance_if(is_far, thresholds.CHANCE_OF_FAR_OUT)
        odd *= _chance_if(_has_no_working(part)[rows], thresholds.CHANCE_OF_NO_WORKING)
        plain = np.where(plain * empty < 1, plain * odd, 1)
    for place, finding in enumerate(findings):
        causes = [finding.cause] if finding.cause else finding.guesses
        # Leaving out the data is a mistake too, but only a common one is believed to give an empty answer.
        if not any(cause.name and (cause.is_common or empty[place] == 1) for cause in causes):
            chance[rows[place]] = empty[place] * plain[place]
    # Equal shares that add up to one need no data at all, whatever mistake would also give them.
    if size > 2 and not part.step.units.is_bare:
        are_equal_shares = throughout(np.isclose(rounded(mine, 2), rounded(np.array(1 / size), 2)))
        chance[rows[are_equal_shares]] = thresholds.CHANCE_OF_A_TRIVIAL_ANSWER
    return chance


def _chance_if(condition: Mask, chance: float) -> Array:
    return np.where(condition, chance, 1.0)


def _is_bare_pattern(mine: Array, is_wrong: Mask) -> Mask:
    """Find the answers that have a wrong entry of 1, and nothing but whole numbers."""
    sizes = np.abs(np.nan_to_num(mine))
    return anywhere(is_wrong & np.isclose(sizes, 1)) & throughout(np.isclose(sizes, sizes.round(), rtol=1e-9))


def _is_bare_formula(gauge: FormulaGauge, mine: Array, due: Array, is_wrong: Mask) -> Mask:
    """Find the answers that have a lone symbol for a product, or several products where sums are due."""
    symbols = gauge.symbols_in(mine)
    symbols_due = gauge.symbols_in(due)
    are_lone = throughout((symbols <= 1) | ~is_wrong) & anywhere(is_wrong & (symbols_due > 1))
    are_products = throughout(np.isfinite(symbols)) & ((is_wrong & np.isinf(symbols_due)).sum(axis=1) > 1)
    return are_lone | are_products


def _chance_of_numbers(mine: Array, due: Array, givens: Array, is_multiple: Mask) -> Array:
    """Return the chance that all of an answer's different numbers are so much plainer than those due."""
    order = np.abs(mine).argsort(axis=1)
    sizes = np.take_along_axis(np.abs(mine), order, axis=1)
    is_new = np.diff(sizes, axis=1, prepend=0) > 0
    is_given = np.isclose(sizes[:, :, None], np.abs(givens[:, None, :]), rtol=1e-9, atol=0).any(axis=2)
    figures = np.where(is_given, 1, _plain_figures(sizes))
    spared = _plain_figures(np.take_along_axis(np.abs(due), order, axis=1)) - figures
    of_each = np.where(is_new, thresholds.CHANCE_OF_A_PLAIN_NUMBER ** np.maximum(spared, 0), np.nan)
    # A matrix that is out by one factor has only one number of the student's choosing.
    of_one = np.nan_to_num(np.fmax.reduce(of_each, axis=1), nan=1)
    return np.where(is_multiple, of_one, np.nanprod(of_each, axis=1))


def _plain_figures(sizes: Array) -> Array:
    """Count 1 figure for a number like 200, 1.5 for one like 250 or a third, and 3 for any other.

    Two figures count as three, since some students round everything so.
    """
    figures = figures_of(sizes)
    ends_in_five = (figures == 2) & (np.round(sizes / last_place(sizes, 2)) % 10 == 5)
    thirds = rounded(3 * sizes, 1) / 3
    is_thirds = (sizes < 1) & np.isclose(rounded(sizes, 3), rounded(thirds, 3), rtol=1e-9, atol=0)
    return np.select([figures == 1, ends_in_five | is_thirds], [1, 1.5], thresholds.WORKING_FIGURES)


def _is_trivial(step: Step, mine: Array, due: Array) -> Mask:
    """Find the answers that make the next step trivial: zeros, or a matrix that is diagonal or all alike."""
    is_trivial = ~anywhere(np.nan_to_num(mine))
    if not step.columns:
        return is_trivial & (step.match is not Match.TEMPERATURE)
    is_present = ~np.isnan(mine)
    are_alike = np.fmax.reduce(mine, axis=1) == np.fmin.reduce(mine, axis=1)
    is_trivial |= are_alike & (is_present.sum(axis=1) > 1) & (np.ptp(due, axis=1) > 0)
    if step.shape[0] == step.shape[1] and not step.may_be_diagonal:
        off_diagonal = is_present & ~np.eye(step.shape[0], dtype=bool).ravel()
        is_trivial |= ~(off_diagonal & (mine != 0)).any(axis=1) & (off_diagonal & (due != 0)).any(axis=1)
    return is_trivial


def _is_far_out(mine: Array, due: Array, is_wrong: Mask) -> Mask:
    factors = np.abs(np.log(np.abs(mine / due)))
    return (is_wrong & (due != 0) & (factors > np.log(thresholds.FAR_OUT))).any(axis=1)


def _has_no_working(part: Explanation) -> Mask:
    """Find who left blank every earlier part that leads to this one, if there is such a part."""
    answered = np.any([np.zeros_like(part.follows), *part.reads.values()], axis=0)
    return ~answered & bool(part.reads)
