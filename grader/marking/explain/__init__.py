"""The first stage of marking: the simplest changes under which each student's answers follow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from grader.graph.steps import Mask, Step
from grader.marking.compare.compared import Compared
from grader.marking.explain.explanation import Explanation
from grader.marking.explain.fitted import follow_unknown_rule
from grader.marking.explain.follow import follow_plainly, follow_through
from grader.marking.explain.ledger import Account, Ledger
from grader.marking.explain.search import seek_causes
from grader.marking.explain.sources import nearest_answers, slips_behind
from grader.marking.explain.substitution import credit_substitutions, follow_substitutions
from grader.marking.explain.suspects import Suspects
from grader.marking.work import Work


def explain(parts: Sequence[Compared], key: Work, suspects: Suspects) -> list[Explanation]:
    """Explain a class's answers to the parts of one question, in the order in which they are worked."""
    ledger = Ledger.opened(parts, key)
    follow_through(ledger)
    # This goes part by part, so that an answer which an earlier mistake accounts for is not searched again.
    for part in ledger.parts:
        follow_substitutions(ledger, part)
        follow_unknown_rule(ledger, part)
        seek_causes(ledger, part, suspects)
        credit_substitutions(ledger, part)
        _note_broken_laws(ledger, part)
    return list(map(_explanation, ledger.parts, slips_behind(ledger), nearest_answers(ledger)))


def not_followed(parts: Sequence[Compared], key: Work) -> dict[str, Mask]:
    """By label, find the answers that neither are right nor follow plainly from those before."""
    ledger = Ledger.opened(parts, key)
    follow_plainly(ledger)
    return {part.step.label: part.is_open for part in ledger.parts}


def _note_broken_laws(ledger: Ledger, part: Account) -> None:
    rows = np.flatnonzero(part.is_open)
    if not (part.step.laws and rows.size):
        return
    key = ledger.key.only(rows)
    right = key.values[part.step.name]
    given = part.gauge.only(rows).aligned(part.given[rows], key[part.step.name], part.answers.errors[rows])
    given = np.where(np.isnan(given), key[part.step.name], given).reshape(right.shape)
    for law in reversed(part.step.laws):
        key_obeys = key.in_rows(np.asarray(law.holds(key.values, right))).all(axis=1)
        answer_obeys = key.in_rows(np.asarray(law.holds(key.values, given))).all(axis=1)
        for row in rows[key_obeys & ~answer_obeys].tolist():
            part.findings[row] = replace(part.findings[row], broken_law=law.sentence)


def _explanation(part: Account, sources: dict[Step, Mask], reads: dict[Step, Mask]) -> Explanation:
    return Explanation(
        part.answers,
        part.followed,
        part.own_errors,
        part.follows,
        part.repeats,
        part.substituted,
        part.findings,
        sources,
        reads,
    )
