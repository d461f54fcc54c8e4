"""Choosing among the mistakes that fit an answer, by how likely each is and how well it fits."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.graph.links import Links
from grader.graph.steps import Mistake, Odds
from grader.marking import thresholds
from grader.marking.explain.explanation import Cause, Finding, Pattern


@dataclass(frozen=True)
class Lead:
    """A mistake that fits one student's answer."""

    mistake: Mistake
    cause: Cause
    error: float  # in per cent
    support: int  # the further answers that it accounts for, and that plain follow-through does not
    is_contradicted: bool  # it would have changed another answer, and did not
    unknowns: int = 0  # how many numbers were fitted to the answer


@dataclass(frozen=True)
class Evidence:
    """What one wrong answer offers to any explanation of it."""

    distinct: int  # how many separate numbers a mistake must match
    is_whole: bool  # every informative entry is wrong
    precision: float  # of those numbers, in per cent
    pattern: Pattern | None

    def weight(self, lead: Lead) -> float:
        """Say how much likelier the answer is to come of this mistake than of a slip with no cause."""
        coincidences = max(self.distinct - lead.unknowns, 0)
        chance = (max(lead.error, self.precision) / 100) ** coincidences
        weight = thresholds.PRIOR[lead.mistake.odds] / chance * thresholds.SUPPORT**lead.support
        if not self.is_whole:
            weight *= thresholds.RIGHT_PLACES
        if lead.is_contradicted:
            weight *= thresholds.CONTRADICTED
        return weight

    @property
    def weight_of_no_cause(self) -> float:
        stray = thresholds.STRAY.get(self.pattern.name, 0) if self.pattern else 0
        return 1 + stray / (self.precision / 100) ** self.distinct


def choose(leads: Sequence[Lead], evidence: Evidence, links: Links) -> tuple[Finding, Lead | None]:
    """Return what is known of an answer, and the lead that its later answers may be expected to share."""
    weights = _best_of_each_mistake(leads, evidence)
    total = evidence.weight_of_no_cause + sum(weights.values())
    shares: dict[Lead, float] = {}
    for lead in sorted(weights, key=lambda lead: -weights[lead]):
        likelier = next((other for other in shares if _is_same_cause(lead, other, links)), lead)
        shares[likelier] = shares.get(likelier, 0) + weights[lead] / total
    ranked = sorted(
        (lead for lead in shares if shares[lead] >= thresholds.GUESS), key=lambda lead: -shares[lead]
    )
    best = ranked[0] if ranked else None
    # A value that is doubled or halved gives the same as too many other slips to be sure of.
    if best and best.cause.name and shares[best] >= thresholds.FACT and best.mistake.odds is not Odds.REMOTE:
        return Finding(evidence.pattern, best.cause), best
    guesses = [lead.cause for lead in ranked if lead.cause.lesson][: thresholds.MOST_GUESSES]
    has_name = evidence.pattern and evidence.pattern.name
    is_likely = bool(best and best.cause.lesson and shares[best] > 1 - shares[best])
    return Finding(evidence.pattern, None, guesses, 1 if has_name else evidence.distinct, is_likely), best


def _best_of_each_mistake(leads: Sequence[Lead], evidence: Evidence) -> dict[Lead, float]:
    """Weigh each mistake once, though it may fit in several conventions."""
    weighed = sorted(((evidence.weight(lead), lead) for lead in leads), key=lambda pair: pair[0])
    best = {lead.mistake: (lead, weight) for weight, lead in weighed}
    return dict(best.values())


def _is_same_cause(first: Lead, second: Lead, links: Links) -> bool:
    """Say whether two leads tell one story, as a given value and the step that holds it do."""
    if first.cause.lesson == second.cause.lesson:
        return True
    if (first.cause.name, first.cause.also) != (second.cause.name, second.cause.also):
        return False
    ones = frozenset(first.mistake.edits)
    others = frozenset(second.mistake.edits)
    return bool(ones & links.downstream(others) or others & links.downstream(ones))
