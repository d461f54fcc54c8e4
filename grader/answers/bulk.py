"""The quick way to read the answers that have a usual form and their full size, a class at a time.

It reads a small part of what the grammar reads, and a property test keeps the two in agreement.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from grader import limits
from grader.answers.placing import Placer
from grader.answers.text import Unreadable
from grader.fem.system import Array
from grader.graph.conversion import WrongDimension
from grader.graph.steps import Match, Step

_NUMBER = r"-?\d{1,20}+(?:\.\d{1,30}+)?+(?:e[-+]?\d\d?+)?+"
_UNIT = r"(?:[a-df-wyzA-DF-WYZ°]|1/)[\w/^*°, ]{0,30}"
_TO_SPACES = str.maketrans(",;|", "   ")


def read_plain(texts: Sequence[str], placer: Placer, si: Array) -> list[int]:
    """Fill in the rows of `si`, which has one for each text, that can be read in bulk. Return the others."""
    match = _usual_form(placer.step).fullmatch
    by_unit: dict[str | None, dict[int, re.Match[str]]] = defaultdict(dict)
    rest = []
    for row, text in enumerate(texts):
        if found := match(text) or match(_respelt(text)):
            by_unit[found["unit"]][row] = found
        else:
            rest.append(row)
    for unit, matches in by_unit.items():
        rows = list(matches)
        try:
            conversion = placer.conversion_after_a_number(unit or "")
        except (Unreadable, WrongDimension):
            rest += rows
            continue
        entries = " ".join([found["entries"] for found in matches.values()]).translate(_TO_SPACES)
        factors = np.array([found["factor"] or "1" for found in matches.values()], dtype=float)
        values = np.fromstring(entries, sep=" ").reshape(len(rows), -1) * factors[:, None]
        si[rows] = conversion.to_si(values)
        is_too_large = np.abs(values).max(axis=1) > 10.0**limits.EXPONENT
        rest += [rows[place] for place in np.flatnonzero(is_too_large)]
    if placer.step.match is Match.ANY_ORDER:
        si.sort(axis=1)
    return rest


def _usual_form(step: Step) -> re.Pattern[str]:
    body = rf"(?P<factor>)(?P<entries>{_NUMBER})"
    if step.shape:
        row = rf"{_NUMBER}(?:(?:, | \| | ){_NUMBER}){{{step.shape[-1] - 1}}}+"
        further_rows = len(step.rows) - 1 if step.columns else 0
        body = rf"(?:(?P<factor>{_NUMBER})\*)?\[(?P<entries>{row}(?:; ?{row}){{{further_rows}}}+)\]"
    return re.compile(rf"{body}(?: (?P<unit>{_UNIT}))?", re.ASCII)


def _respelt(text: str) -> str:
    """Bring the commonest other spellings to the usual form."""
    if text.startswith("[[") and ";" not in text:
        text = text[1:].replace("], [", "; ").replace("]]", "]", 1)
    return text.replace("−", "-").replace("×10^", "e").replace("E+", "e+").replace("E-", "e-")
