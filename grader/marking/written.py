"""Marking formulas, choices and manual parts."""

import re
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from grader.answers.column import BLANK, Fault, is_blank, shape_words, unreadable
from grader.answers.formulas import Symbols
from grader.answers.text import Unreadable
from grader.fem.system import Array
from grader.marking.marks import PartMarks, name_entries
from grader.specs.exam import Marking
from grader.specs.parts import LETTERS, Part, Tolerance
from grader.steps.graph import Formula, Graph, Mask


def formula_text(formula: Formula) -> str:
    text = "; ".join(", ".join(row) for row in formula.entries)
    return f"[{text}]" if "," in text else text


def model_answer(part: Part) -> str:
    return " ".join(part.explanation.split())


def _matches(given: Array, key: Array, tolerance: float) -> Mask:
    """Entry by entry, at every sample point. Near a root, the entry's usual size sets the scale."""
    scale = np.maximum(np.abs(key), 0.2 * np.median(np.abs(key), axis=-1, keepdims=True))
    return (np.abs(given - key) <= tolerance * scale + 1e-12 * np.abs(key).max(axis=0)).all(axis=-1)


def mark_formulas(part: Part, graph: Graph, texts: Sequence[str], policy: Marking) -> PartMarks:
    formula = graph.formulas[part.name]
    symbols, tolerance = (
        Symbols(formula.symbols, graph.derived_symbols),
        (part.tolerance or Tolerance()).amount,
    )
    shape = formula.shape
    size = shape[0] * shape[1]
    key = symbols.read(formula_text(formula), size).reshape(size, -1)

    def mark(text: str) -> PartMarks:
        result = PartMarks.correct(1)
        try:
            read = BLANK if is_blank(text) else symbols.read(text, size)
        except Unreadable as error:
            read = unreadable(error)
        if not isinstance(read, Fault) and read.shape[:2] not in (shape, (1, size), (size, 1)):
            wanted = shape_words(shape, "entry", "entries")
            read = Fault("wrong", "wrong-shape", f"This part asks for {wanted}, in symbols.")
        if isinstance(read, Fault):
            result.set(0, read.verdict, 0, read.diagnosis, read.feedback)
            return result
        given = read.reshape(size, -1)
        orders = permutations(range(size)) if formula.any_order else [range(size)]
        right = max((_matches(given[list(order)], key, tolerance) for order in orders), key=np.count_nonzero)
        if not right.all():
            counts, wrong = key.any(axis=1), np.flatnonzero(~right).tolist()
            credit = (counts & right).sum() / (counts | ~right).sum()
            if _matches(-given, key, tolerance).all():
                result.set_short(0, policy.credits.get("sign", 0.0), "sign", "Only the sign is wrong.")
            else:
                result.set_short(
                    0,
                    credit,
                    "",
                    name_entries(wrong, shape) if credit else "It is not equivalent to the key.",
                )
            result.wrong_entries[0] = tuple(wrong)
        return result

    marks, distinct = PartMarks.correct(len(texts)), dict[str, list[int]]()
    for row, text in enumerate(texts):
        distinct.setdefault(text, []).append(row)
    for text, rows in distinct.items():
        marks.put(np.array(rows), mark(text))
    marks.expected[:] = formula_text(formula)
    return marks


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
