"""Which of a student's earlier answers each answer goes on from."""

from collections.abc import Iterator

from grader.graph.steps import Mask, Step
from grader.marking.explain.ledger import Account, Ledger


def slips_behind(ledger: Ledger) -> Iterator[dict[Step, Mask]]:
    """Yield for each part the earlier answers by which it is judged.

    They are those that lead to it and show a new error, or else the last that leads to it and is carried.
    """
    is_changed: dict[Account, Mask] = {}  # off the key, and not just by rounding
    for part in ledger.parts:
        feeding = _feeding(ledger, part, frozenset())
        sources = {earlier.step: earlier.is_open for earlier in feeding}
        for earlier in reversed(feeding):
            sources[earlier.step] |= is_changed[earlier] & ~ledger.anyone(list(sources.values()))
        # A mistake can show again in a part that does not depend on the one where it first showed.
        for earlier in ledger.before(part):
            is_first = part.repeats & earlier.is_open & ~ledger.anyone(list(sources.values()))
            sources[earlier.step] = sources.get(earlier.step, False) | is_first
        is_changed[part] = part.is_open | (part.follows & ledger.anyone(list(sources.values())))
        yield sources


def nearest_answers(ledger: Ledger) -> Iterator[dict[Step, Mask]]:
    """Yield for each part the earlier answers that it reads, looking past any that are blank."""
    asked = frozenset(part.step.whole for part in ledger.parts)
    nearest: dict[Account, dict[Step, Mask]] = {}
    for part in ledger.parts:
        found: dict[Step, Mask] = {}
        for earlier in _feeding(ledger, part, asked):
            is_read = earlier.answers.is_read
            found[earlier.step] = found.get(earlier.step, False) | is_read
            for behind, mask in nearest[earlier].items():
                found[behind] = found.get(behind, False) | (mask & ~is_read)
        nearest[part] = found
        yield found


def _feeding(ledger: Ledger, part: Account, avoided: frozenset[str]) -> list[Account]:
    """List the earlier parts that lead to this one by any route that passes through no avoided step."""
    links = ledger.key.links
    whole = part.step.whole
    read = links.read_by(whole) | ledger.key.values.read_by(*part.step.routes)
    reached = {whole, *read}
    for name in read - avoided:
        behind = links.upstream(name, avoided)
        reached |= behind.union(*map(links.read_by, behind))
    return [earlier for earlier in ledger.before(part) if earlier.step.whole in reached]
