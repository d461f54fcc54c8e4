"""The changes to a problem file that would mend a fault. Each is tried on the draws before it is named."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from grader.errors import joined
from grader.marking.compare.gauge import Gauge
from grader.marking.compare.numbers import gauges
from grader.marking.faults import (
    MISTAKE_PASSES,
    NEIGHBOUR,
    TOO_MANY,
    Fault,
    mistakes_that_pass,
    neighbours_that_pass,
)
from grader.marking.flaws import ROUNDING, fails_rounding
from grader.marking.work import Work
from grader.specs.narrowing import Cut, Narrowing, narrowing
from grader.specs.parts import Tolerance
from grader.specs.question import Draws, Question

_MOST_FIGURES = 8
_LOOSER = (0.02, 0.03, 0.05)
_TIGHTER = (0.005, 0.002)
# A cure aims at this share of a limit, so that it holds for other draws too.
_AIM = 0.6
_FEWEST_KEPT = 0.1
_NUDGE = 1.05  # the factor on a parameter by which its effect is measured
_LEAST_EFFECT = 1e-3  # in tolerances
_MOST_NAMED = 4


def narrowed(question: Question, fault: Fault, keep_textbook: bool = True) -> Narrowing | None:
    """Find ranges or constraints that leave out enough of the draws that have the fault."""
    found = narrowing(question, fault.draws, fault.affected, _AIM * fault.limit, keep_textbook)
    return found if found and found.kept >= _FEWEST_KEPT else None


def enough_figures(question: Question, fault: Fault) -> int | None:
    """Find the fewest figures that the working must keep for a part to survive rounding."""
    for figures in range(question.problem.file.figures + 1, _MOST_FIGURES + 1):
        if _share_failing(question, fault.draws, fault.part, figures) <= fault.limit:
            return figures
    return None


def looser_tolerance(question: Question, fault: Fault) -> float | None:
    """Find the tightest tolerance under which a part survives rounding, unless it lets a mistake pass."""
    passing = _mistakes(question, fault.draws)
    for amount in _LOOSER:
        changed = _with_tolerance(question, [fault.part], amount)
        if _mistakes(changed, fault.draws) - passing:
            return None
        if _share_failing(changed, fault.draws, fault.part, question.problem.file.figures) <= fault.limit:
            return amount
    return None


def tighter_tolerance(question: Question, fault: Fault) -> float | None:
    """Find the loosest tolerance that keeps out a mistake or a neighbour, and allows for rounding."""
    parts = fault.parts
    figures = question.problem.file.figures
    finder = neighbours_that_pass if fault.kind == NEIGHBOUR else mistakes_that_pass
    for amount in _TIGHTER:
        changed = _with_tolerance(question, parts, amount)
        if any(_share_failing(changed, fault.draws, part, figures) > TOO_MANY[ROUNDING] for part in parts):
            return None
        left = (each for each in finder(changed, fault.draws) if each.is_serious)
        if not any((each.part, each.mistake) == (fault.part, fault.mistake) for each in left):
            return amount
    return None


def _with_tolerance(question: Question, names: Sequence[str], amount: float) -> Question:
    tolerance = {"tolerance": Tolerance("relative", amount)}
    parts = [part.model_copy(update=tolerance) if part.name in names else part for part in question.parts]
    return replace(question, parts=parts)


def _mistakes(question: Question, draws: Draws) -> set[str]:
    return {fault.mistake for fault in mistakes_that_pass(question, draws) if fault.is_serious}


def _share_failing(question: Question, draws: Draws, part: str, figures: int) -> float:
    with np.errstate(all="ignore"):
        failed = [fails_rounding(question, key, figures)[part] for _, key in question.batches(draws)]
    return float(np.concatenate(failed).mean())


def influences(question: Question, fault: Fault) -> list[str]:
    """List the parameters that move a part's answer, with the one that moves it most first."""
    names = list(question.problem.symbols)
    draws = fault.draws.only(np.zeros(len(names) + 1, dtype=np.intp))
    for row, name in enumerate(names, 1):
        draws.columns[name][row] = draws.columns[name][row] * _NUDGE or _NUDGE - 1
    effects = np.zeros(draws.count)
    for rows, key in question.batches(draws):
        gauge = gauges(question, key)[fault.part]
        answers = Work(key)[gauge.step.name]
        with np.errstate(all="ignore"):
            effects[rows] = gauge.worst(answers, np.broadcast_to(answers[0], answers.shape))
    by_name = dict(zip(names, effects[1:].round(3), strict=True))
    return sorted((name for name in names if by_name[name] > _LEAST_EFFECT), key=lambda name: -by_name[name])


def _telling_steps(question: Question, fault: Fault) -> Iterator[str]:
    """Yield the steps that would show a mistake in all the draws in which it passes now."""
    _, key = next(batch for batch in question.batches(fault.draws.only(fault.affected)))
    mistake = next(each for each in key.graph.known_mistakes() if each.name == fault.mistake)
    work = Work(key).edited(mistake.edits)
    for step in key.graph.steps.values():
        if step.title and not step.entry_of:
            with np.errstate(all="ignore"):
                errors = Gauge.of(step, None, step.unit, key).worst(work[step.name], Work(key)[step.name])
            if (errors > 1).all() and np.isfinite(Work(key)[step.name]).all():
                yield step.label


def advice(question: Question, fault: Fault) -> str:
    """Name the parameter, range or tolerance to change. Failing that, give the cure in general terms."""
    if fault.kind == NEIGHBOUR:
        return _advice_on_neighbours(question, fault)
    cures = list(_cures(question, fault))
    if not cures:
        return fault.cure
    sentence = "; or ".join(cures)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _cures(question: Question, fault: Fault) -> Iterator[str]:
    yield from _fewer_words(question, fault)
    if found := narrowed(question, fault) or narrowed(question, fault, keep_textbook=False):
        yield _in_words(question, found.cuts)
    if fault.kind == ROUNDING:
        if figures := enough_figures(question, fault):
            yield f"put figures = {figures} below the problem's title, so that the paper asks for that many"
        if amount := looser_tolerance(question, fault):
            yield f'give {fault.part} tolerance = "{100 * amount:g}%"'
    if fault.kind == MISTAKE_PASSES:
        if steps := list(_telling_steps(question, fault)):
            yield f"also ask {joined(steps[:_MOST_NAMED], 'or')}, where it shows"
        if amount := tighter_tolerance(question, fault):
            yield f'give {fault.part} tolerance = "{100 * amount:g}%"'


def _fewer_words(question: Question, fault: Fault) -> Iterator[str]:
    for name in question.problem.word_names:
        column = fault.draws.columns[name]
        sound = [
            word for word in dict.fromkeys(column) if fault.affected[column == word].mean() <= fault.limit
        ]
        if sound:
            words = ", ".join(f'"{word}"' for word in sorted(sound))
            yield f"give {name} draw = [{words}]"


def _in_words(question: Question, cuts: Sequence[Cut]) -> str:
    parameters = question.problem.parameters
    ends: dict[str, list[float]] = {}
    changes = []
    for cut in cuts:
        name = cut.names[0]
        if cut.is_of_a_range(parameters):
            ends.setdefault(name, [float(end) for end in parameters[name].range or ()])[cut.is_upper] = (
                cut.bound
            )
        else:
            changes.append(f'add the constraint "{cut.condition}"')
    ranges = [
        f"narrow the range of {name} to [{low:.12g}, {high:.12g}]" for name, (low, high) in ends.items()
    ]
    return joined(ranges + changes)


def _advice_on_neighbours(question: Question, fault: Fault) -> str:
    names = influences(question, fault)[:_MOST_NAMED]
    if not names:
        return "No parameter moves its answer. Ask another step instead, or draw a value that does move it."
    fixed = [name for name in names if not np.ptp(fault.draws.columns[name])]
    drawn = [name for name in names if name not in fixed]
    cures = [f"let {joined(fixed, 'or')} vary"] if fixed else []
    if drawn:
        cures.append(f"give {joined(drawn, 'or')} more values over a wider range")
    if amount := tighter_tolerance(question, fault):
        cures.append(f'give {fault.part} tolerance = "{100 * amount:g}%"')
    return f"To set the answers apart, {'; or '.join(cures)}."


def advice_on_variety(question: Question) -> str:
    """Name the parameters that could give more variants."""
    parameters = question.problem.parameters
    counts = {
        name: 1 if name in question.fixed else parameters[name].count for name in question.problem.symbols
    }
    sentences = []
    if fixed := [name for name, count in counts.items() if count == 1]:
        sentences.append(f"Nothing is drawn for {joined(fixed)}.")
    if drawn := [name for name in counts if name not in fixed]:
        fewest = min(drawn, key=counts.__getitem__)
        sentences.append(f"The parameter with the fewest values is {fewest}, which has {counts[fewest]}.")
    if not counts:
        sentences.append("It has no parameters yet, so put some in place of its numbers.")
    return " ".join(sentences)
