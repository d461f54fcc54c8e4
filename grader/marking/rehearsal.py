"""Marking a question's key and some wrong answers before it is issued, so that a fault shows in time."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from grader.errors import GraderError, shortened
from grader.fem.system import Array
from grader.graph.conversion import in_unit, typed
from grader.graph.steps import Step
from grader.graph.values import Variant
from grader.marking.failures import Failure, contained
from grader.marking.flaws import judge
from grader.marking.isolation import mark_isolating_failures
from grader.marking.marker import Handed, answer_key
from grader.marking.marks import PartMarks
from grader.marking.recording import SHOWN_FIGURES
from grader.specs.exam import Marking
from grader.specs.parts import LETTERS, Part
from grader.specs.question import Draws, Question
from grader.specs.variants import Quality, probe

_VARIANTS_OF_A_GRAPH = 3
_TRIAL_DRAWS = 200
_UNREADABLE = "see (my working"
_OUR_FAULT = "That is a fault of fem-grader"


class _Script(NamedTuple):
    """A simulated student's answers to one variant, by part."""

    variant: int
    answers: Mapping[str, str]


def rehearse(question: Question, policy: Marking) -> None:
    """Raise an error unless the key earns full marks and wrong answers can be marked, in every graph."""
    variants = _variants(question)
    if not variants.count:
        return
    scripts = contained(lambda: _scripts(question, variants))
    if isinstance(scripts, Failure):
        raise GraderError(
            f"{question.problem.label}: the key could not be written. {_OUR_FAULT}. Ask other parts or "
            f"another problem, and please report this: {scripts.description}"
        )
    answers = {part.name: [script.answers[part.name] for script in scripts] for part in question.parts}
    papers = variants.only(np.array([script.variant for script in scripts]))
    marks = mark_isolating_failures(question, Handed(papers, answers, lambda _: None, variants), policy)
    for name, texts in answers.items():
        if complaint := _complaint(marks.parts[name], texts, variants.count):
            raise GraderError(f"{question.problem.label}: part {name}: {complaint}")


def _complaint(marks: PartMarks, texts: list[str], keys: int) -> str:
    """Say what went wrong in one part, if anything did. The first `keys` answers are the key's."""
    cure = "Leave this part out, or ask it as a part with manual = true"
    for text, failure in zip(texts, marks.failure, strict=True):
        if failure:
            return (
                f"in a rehearsal of the marking, the answer '{shortened(text)}' could not be marked. "
                f"{_OUR_FAULT}. {cure}, and please report this: {failure}"
            )
    for row in range(keys):
        if marks.verdict[row] != "correct":
            return (
                f"in a rehearsal of the marking, its own key '{shortened(texts[row])}' was marked "
                f"{marks.verdict[row]}: {marks.feedback[row]} No student could rely on full marks. Try a "
                f"wider tolerance, another unit or other symbols. {cure} if that does not help."
            )
    return ""


def _variants(question: Question) -> Draws:
    """Choose a few of the best variants of each graph, with the choices in their written order."""
    trial = probe(question, _TRIAL_DRAWS).draws
    qualities = judge(question, trial)
    chosen: list[int] = []
    for rows, _ in question.batches(trial):
        solvable = rows[qualities[rows] > Quality.UNSOLVABLE]
        best_first = solvable[np.argsort(-qualities[solvable], kind="stable")]
        chosen += best_first[:_VARIANTS_OF_A_GRAPH].tolist()
    return with_written_orders(question, trial.only(np.array(chosen, dtype=int)))


def with_written_orders(question: Question, draws: Draws) -> Draws:
    """Give variants that belong to no student the order of choices that the problem file has."""
    orders = {name: column.repeat(draws.count) for name, column in question.textbook().columns.items()}
    return Draws(orders | draws.columns, draws.count)


def _scripts(question: Question, variants: Draws) -> list[_Script]:
    """Write the key of every variant, and then wrong scripts for the first variant of each graph."""
    key = answer_key(question, variants)
    keys = [{name: texts[row] for name, texts in key.items()} for row in range(variants.count)]
    scripts = [_Script(row, answers) for row, answers in enumerate(keys)]
    for rows, values in question.batches(variants):
        first = int(rows[0])
        wrong = {
            part.name: _wrong_answers(part, Variant(values, 0), keys[first][part.name])
            for part in question.parts
        }
        scripts += [_Script(first, answers) for answers in _wrong_scripts(keys[first], wrong)]
        # A neighbour's answers set the search for copying to work.
        scripts.append(_Script(first, keys[rows[-1]]))
    return scripts


def _wrong_scripts(key: Mapping[str, str], wrong: Mapping[str, list[str]]) -> Iterator[dict[str, str]]:
    """Yield each wrong answer among right ones, and then a script in which every part is wrong."""
    for name, texts in wrong.items():
        for text in texts:
            yield {**key, name: text}
    # Only the first kind is used. A script of all zeros or all reversed signs fits so many mistakes that
    # its diagnosis would take ten times as long as the rest of the rehearsal.
    yield {name: texts[0] for name, texts in wrong.items()}
    # A wrong answer is explained in another way where those around it cannot be read.
    first, *_ = wrong
    *_, last = wrong
    for name in (first, last):
        yield {**dict.fromkeys(wrong, _UNREADABLE), name: wrong[name][0]}


def _wrong_answers(part: Part, variant: Variant, key: str) -> list[str]:
    """Return answers to a part that go wrong in each of the usual ways."""
    if part.choices:
        letters = LETTERS[: len(part.choices)]
        return [*letters, ", ".join(letters), _UNREADABLE]
    if part.manual:
        return [_UNREADABLE]
    step = variant.values.graph.asked(part.name)
    if step is None:
        return _wrong_formulas(key)
    unit = part.unit_of(step)
    return _wrong_numbers(step, in_unit(step, variant[step.name], unit).ravel(), unit)


def _wrong_numbers(step: Step, key: Array, unit: str) -> list[str]:
    """`key` has the step's entries in one row, in the unit asked."""
    one_changed = key.copy()
    largest = np.abs(key).argmax()
    one_changed[largest] = 0.61 * key[largest] or 1.0
    wrong = np.array([1.37 * key, -key, one_changed, np.zeros_like(key)])
    too_long = np.append(key, [1.0, 2.0])
    return [
        *typed(wrong, step.shape, unit, SHOWN_FIGURES),
        *typed(too_long[None], too_long.shape, unit, SHOWN_FIGURES),
        _UNREADABLE,
    ]


def _wrong_formulas(key: str) -> list[str]:
    whole = key if key.startswith("[") else f"[{key}]"
    entries = whole[1:-1]
    return [f"2*{whole}", f"-{whole}", f"[{entries} + 1]", "0", f"[{entries}, 1, 2]", _UNREADABLE]
