"""Marking formulas, choices and manual parts."""

import re
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from grader.answers.column import BLANK, Fault, is_blank, shape_words, unreadable
from grader.answers.formulas import Symbols
from grader.answers.text import Unreadable
from grader.expressions.tree import Source, names_of
from grader.fem.system import Array
from grader.graph.steps import Formula, Graph, Mask
from grader.marking.marks import PartMarks, name_entries
from grader.specs.exam import Marking
from grader.specs.parts import LETTERS, Part, Tolerance


def model_answer(part: Part) -> str:
    return " ".join(part.explanation.split())


def _matches(given: Array, key: Array, tolerance: float) -> Mask:
    """Entry by entry, at every sample point. Near a root, the entry's usual size sets the scale."""
    scale = np.maximum(np.abs(key), 0.2 * np.median(np.abs(key), axis=-1, keepdims=True))
    return (np.abs(given - key) <= tolerance * scale + 1e-12 * np.abs(key).max(axis=0)).all(axis=-1)


def mark_formulas(part: Part, graph: Graph, texts: Sequence[str], policy: Marking) -> PartMarks:
    formula = graph.formulas[part.name]
    symbols = Symbols(formula.symbols, formula.derived, formula.key)
    keys = [symbols.sampled(trees) for trees in (formula.key, *formula.equivalents)]
    marks, distinct = PartMarks.correct(len(texts)), dict[str, list[int]]()
    for row, text in enumerate(texts):
        distinct.setdefault(text, []).append(row)
    for text, rows in distinct.items():
        result, given = PartMarks.correct(1), _read_formula(text, formula, symbols, keys[0])
        if isinstance(given, Fault):
            result.set(0, given.verdict, 0, given.diagnosis, given.feedback)
        else:
            _compare_formula(given, keys, formula, (part.tolerance or Tolerance()).amount, policy, result)
        marks.put(np.array(rows), result)
    marks.expected[:] = formula.text
    return marks


def _read_formula(text: str, formula: Formula, symbols: Symbols, key: Array) -> Array | Fault:
    """A row of samples for each entry. NaN is a root that was left out."""
    if is_blank(text):
        return BLANK
    has_x = any(leaf.name == "x" for tree in formula.key for leaf in names_of(tree, Source.VARIABLE))
    try:
        read = symbols.read(text, formula.shape, has_x)
    except Unreadable as error:
        return unreadable(error)
    given, size = read.reshape(-1, read.shape[-1]), formula.size
    if formula.any_order and min(read.shape[:2]) == 1 and len(given) < size:
        return np.concatenate([given, np.full((size - len(given), given.shape[1]), np.nan)])
    if len(given) == len(formula.kept):
        # What is struck out earns nothing unless the rest is right.
        whole = (
            key.copy()
            if _matches(given, key[list(formula.kept)], 0.01).all()
            else np.where(key == 0, 0.0, np.nan)
        )
        whole[list(formula.kept)] = given
        return whole
    if read.shape[:2] not in (formula.shape, (1, size), (size, 1)):
        wanted = shape_words(formula.shape, "entry", "entries")
        return Fault("wrong", "wrong-shape", f"This part asks for {wanted}, in symbols.")
    return given


def _compare_formula(
    given: Array, keys: list[Array], formula: Formula, tolerance: float, policy: Marking, result: PartMarks
) -> None:
    orders = list(permutations(range(formula.size))) if formula.any_order else [tuple(range(formula.size))]
    right = max(
        (_matches(given[list(order)], key, tolerance) for order in orders for key in keys),
        key=np.count_nonzero,
    )
    if right.all():
        return
    counts, wrong = keys[0].any(axis=1), np.flatnonzero(~right).tolist()
    if _matches(-given, keys[0], tolerance).all():
        result.set_short(0, policy.credits.get("sign", 0.0), "sign", "Only the sign is wrong.")
    else:
        credit = (counts & right).sum() / (counts | ~right).sum()
        entries = name_entries(wrong, formula.shape, "missing or wrong" if formula.any_order else "wrong")
        result.set_short(0, credit, "", entries if credit else "It is not equivalent to the key.")
    result.wrong_entries[0] = tuple(wrong)


def mark_choices(part: Part, orders: Sequence[str], texts: Sequence[str]) -> PartMarks:
    """Each right choice earns its share, and each wrong one takes a share back: ticking all earns nothing."""
    marks, letters = PartMarks.correct(len(texts)), set(LETTERS[: len(part.choices)])
    for row, (order, text) in enumerate(zip(orders, texts, strict=True)):
        right = set(part.right_letters(order))
        marks.expected[row] = ", ".join(sorted(right))
        typed = re.sub(r"\b(?:AND|OPTIONS?|CHOICES?)\b|[\s,;.&+()\[\]|]", "", text[:200].upper())
        chosen = set(typed)
        if is_blank(text):
            marks.set(row, BLANK.verdict, 0, feedback=BLANK.feedback)
        elif not chosen or not chosen <= letters or len(chosen) < len(typed):
            fault = unreadable(Unreadable(f"Give letters from A to {max(letters)}."))
            marks.set(row, fault.verdict, 0, feedback=fault.feedback)
        elif chosen != right:
            share = len(chosen & right) / len(right) - len(chosen - right) / len(letters - right)
            marks.set_short(
                row, max(share, 0) if len(right) > 1 else 0, "", f"The answer is {marks.expected[row]}."
            )
    return marks


def mark_manual(part: Part, texts: Sequence[str]) -> PartMarks:
    marks = PartMarks.correct(len(texts))
    marks.expected[:] = answer = model_answer(part)
    for row, text in enumerate(texts):
        # A blank is no sign of anything: the answer may be on the paper script.
        if text.strip() != answer:
            marks.set(row, "manual", 0, feedback="The instructor marks this part.")
    return marks
