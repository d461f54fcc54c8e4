"""The search for the changed input or rule that explains an answer, and the later answers that share it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Mistake, Odds, Rows, anywhere
from grader.marking import thresholds
from grader.marking.explain.choosing import Lead, choose
from grader.marking.explain.explanation import Cause
from grader.marking.explain.fitted import try_fitted_slips
from grader.marking.explain.inquiry import Inquiry, Start, written
from grader.marking.explain.ledger import Account, Ledger
from grader.marking.explain.observe import ROUNDED_TOO_FAR
from grader.marking.explain.suspects import Suspects

# Mistakes are tried side by side in arrays of about this size, which stay in the processor's cache.
_ENTRIES_AT_ONCE = 50_000


def seek_causes(ledger: Ledger, part: Account, suspects: Suspects) -> None:
    """Make a finding for each open answer to a part, and account for later answers that share its cause."""
    links = ledger.key.links
    name = part.step.name
    sources = [earlier for earlier in ledger.before(part) if earlier.step.name in links.upstream(name)]
    is_open = part.is_open
    lacks_some = ledger.anyone([~source.answers.is_read for source in sources])
    # Where every earlier answer is there, nothing behind them can be the cause, and far less is tried.
    for wanted, fixed in ((is_open & ~lacks_some, sources), (is_open & lacks_some, [])):
        if wanted.any():
            reach = links.upstream(name, frozenset(source.step.name for source in fixed))
            inquiry = Inquiry(ledger, part, np.flatnonzero(wanted), reach)
            _gather_leads(inquiry, suspects)
            _conclude(inquiry)


def _gather_leads(inquiry: Inquiry, suspects: Suspects) -> None:
    """Try the likeliest mistakes first, and the others only on answers that are still in question."""
    mistakes = [each for each in suspects.mistakes if each.view or not inquiry.reach.isdisjoint(each.edits)]
    known = [mistake for mistake in mistakes if mistake.odds is Odds.KNOWN]
    others = [mistake for mistake in mistakes if mistake.odds is not Odds.KNOWN]
    is_wrong = ~_shows(inquiry, ROUNDED_TOO_FAR)
    _try(inquiry, is_wrong, known)

    is_stray = _shows(inquiry, "sign", "power-of-ten")
    has_later = inquiry.ledger.has_open_after(inquiry.part)[inquiry.rows]
    # Near the key, or at zero, one of the many less likely mistakes would fit by chance.
    is_wrong &= (inquiry.distance > thresholds.NEAR_MISS) & anywhere(np.nan_to_num(inquiry.given))
    in_question = is_wrong & (has_later | ~(inquiry.has_lead(Odds.KNOWN) | is_stray))
    _try(inquiry, in_question, others)
    _try(inquiry, is_stray & ~in_question, [mistake for mistake in others if mistake.name == "unconverted"])

    pairs = _pairs(known)
    _try(inquiry, in_question & ~is_stray & ~inquiry.has_lead(Odds.REMOTE), list(pairs), pairs)

    has_later = inquiry.ledger.has_open_after(inquiry.part)[inquiry.rows]
    is_telling = (inquiry.observed.distinct > 1) & ~inquiry.has_lead(Odds.REMOTE)
    try_fitted_slips(inquiry, is_wrong & (has_later | is_telling), suspects)


def _shows(inquiry: Inquiry, *names: str) -> Mask:
    """Find the answers that show one of these patterns as a whole."""
    patterns = inquiry.observed.patterns
    return np.array([bool(pattern and pattern.is_whole and pattern.name in names) for pattern in patterns])


def _pairs(known: Sequence[Mistake]) -> dict[Mistake, str]:
    """Join each two mistakes that can be made together into one, and return it with the second's name."""
    pairs = {}
    for first, second in combinations(known, 2):
        if first.name != second.name and first.edits.keys().isdisjoint(second.edits):
            lesson = f"{first.lesson} Also: {second.lesson}"
            pairs[Mistake(first.name, lesson, {**first.edits, **second.edits}, Odds.POSSIBLE)] = second.name
    return pairs


def _try(
    inquiry: Inquiry, wanted: Mask, mistakes: Sequence[Mistake], second_names: Mapping[Mistake, str] = {}
) -> None:
    """Work each mistake for the students who are wanted, and pursue it where it gives their answer."""
    for start in (each.among(wanted) for each in inquiry.starts if wanted[each.places].any()):
        distance = inquiry.distance[start.places]
        loosest = np.where(distance > thresholds.FAR_FROM_THE_KEY, thresholds.LOOSE_FIT, 1)
        # A rare mistake made in a rare convention is too unlikely to be worth its time.
        likely = [mistake for mistake in mistakes if start.is_usual or mistake.odds <= Odds.CLASSIC]
        for mistake, errors in _errors_of(inquiry, start, likely):
            limit = loosest if mistake.odds is Odds.KNOWN else 1
            hits = np.flatnonzero((errors <= limit) & (errors < distance))
            if hits.size:
                is_common = mistake.odds <= Odds.CLASSIC
                cause = Cause(mistake.name, mistake.lesson, is_common, second_names.get(mistake, ""))
                inquiry.pursue(mistake, [cause] * hits.size, start.only(hits), errors[hits])


def _errors_of(
    inquiry: Inquiry, start: Start, mistakes: Sequence[Mistake]
) -> Iterator[tuple[Mistake, Array]]:
    """Work mistakes in the same steps together, since for a few students NumPy's overhead is all the cost."""
    steps = start.key.graph.steps
    alike: dict[frozenset[str], list[Mistake]] = {}
    for mistake in mistakes:
        if mistake.view:
            yield mistake, inquiry.errors(start.places, written(mistake, start.key, inquiry.part))
        else:
            # Mistakes in the parameters alone make one group.
            edited = frozenset() if steps.keys().isdisjoint(mistake.edits) else frozenset(mistake.edits)
            alike.setdefault(edited, []).append(mistake)
    largest = max(step.size for step in steps.values())
    most = max(1, _ENTRIES_AT_ONCE // (start.key.values.count * largest))
    for group in alike.values():
        for first in range(0, len(group), most):
            some = group[first : first + most]
            value = start.own.side_by_side([mistake.edits for mistake in some])[inquiry.name]
            errors = inquiry.errors(np.tile(start.places, len(some)), value)
            yield from zip(some, errors.reshape(len(some), -1), strict=True)


def _conclude(inquiry: Inquiry) -> None:
    ledger = inquiry.ledger
    has_later = ledger.has_open_after(inquiry.part)
    makers: dict[Mistake, list[int]] = {}
    for place, row in enumerate(inquiry.rows.tolist()):
        finding, best = choose(inquiry.leads.get(place, ()), inquiry.evidence(place), ledger.key.links)
        inquiry.part.findings[row] = finding
        if best and has_later[row] and _can_last(best):
            makers.setdefault(best.mistake, []).append(place)
    for mistake, places in makers.items():
        _make_lasting(inquiry, mistake, np.array(places))


def _can_last(lead: Lead) -> bool:
    return not (lead.unknowns or lead.mistake.view)


def _make_lasting(inquiry: Inquiry, mistake: Mistake, places: Rows) -> None:
    """Note what a mistake does to the steps that no later answer of these students can change."""
    ledger = inquiry.ledger
    later = frozenset(part.step.name for part in ledger.after(inquiry.part))
    mistaken = inquiry.starts[0].own.only(places).edited(mistake.edits)
    for name in mistake.edits.keys() - ledger.key.links.downstream(later):
        value = mistaken[name]
        pins = ledger.lasting.setdefault(name, np.full((ledger.key.count, value.shape[1]), np.nan))
        pins[inquiry.rows[places]] = value
