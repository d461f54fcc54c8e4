"""Drawing variants that are fit to issue, and saying why when there are too few of them."""

from collections.abc import Mapping, Sequence

from grader.errors import counted, listed
from grader.marking.flaws import Flaw, flaw_shares, judge, percent
from grader.notices import Effect, Notice
from grader.specs.question import Draws, Question
from grader.specs.variants import Earlier, Quality, draw, grid_size, identities, probe

# A cause that rules out a smaller share of the draws is named only if there is no greater one.
_WORTH_NAMING = 0.05
_MOST_CAUSES = 3
_MORE_RANGE = "Give more parameters a range, widen a range or shorten a step."


def draw_fit_variants(
    question: Question,
    seed: str,
    ids: Sequence[str],
    issued: Draws,
    notices: list[str],
    earlier: Earlier | None = None,
) -> Draws:
    """Draw a variant for each id, with a notice if the variants are poor, shared or repeated in a resit."""
    drawn = draw(question, seed, ids, issued, judge, earlier or {})
    is_poor = drawn.bar is Quality.POOR
    is_short = drawn.shared_among is not None and question.has_numbers
    if earlier and question.has_numbers:
        _note_repeats(question, ids, drawn.draws, earlier, notices)
    if not (is_poor or is_short):
        return drawn.draws
    sample = probe(question)
    flaws = flaw_shares(question, sample.draws)
    if is_poor:
        causes = {_sentence(flaw, share): share for flaw, share in flaws.items()}
        sentence = (
            f"{question.id}: nearly all variants are flawed, so flawed ones were drawn. "
            f"{' '.join(_greatest(causes))}"
        )
        notices.append(Notice(sentence, f"flawed-variants-{question.id}", Effect.MAY_MOVE_MARKS))
    if is_short:
        students = issued.count + len(ids)
        sentence = (
            f"{question.id}: it has only {counted(drawn.shared_among or 0, 'distinct variant')} for "
            f"{students} students, so some share their values. "
            f"{why_few_variants(question, students, sample.allowed, flaws, drawn.bar)}"
        )
        notices.append(Notice(sentence, f"few-variants-{question.id}", Effect.NEEDS_ACTION))
    return drawn.draws


def _note_repeats(
    question: Question, ids: Sequence[str], draws: Draws, earlier: Earlier, notices: list[str]
) -> None:
    variants = zip(ids, identities(question, draws), strict=True)
    if repeats := [owner for owner, variant in variants if variant in earlier.get(owner, ())]:
        sentence = (
            f"{question.id}: its ranges leave no new values for {listed(repeats)}, who get those of an "
            f"earlier sitting. {_MORE_RANGE}"
        )
        summary = "These questions have too few variants, so some students get their earlier values again"
        notices.append(Notice(sentence, "repeated-values", Effect.NEEDS_ACTION, summary, question.id))


def why_few_variants(
    question: Question, students: int, allowed: float, flaws: Mapping[Flaw, float], bar: Quality
) -> str:
    """Say what leaves too few variants for the class, with the cure for each cause.

    `allowed` is the share of variants that meet the constraints. `flaws` has shares of those that do.
    """
    causes = {_sentence(flaw, share): share for flaw, share in flaws.items() if flaw.quality < bar}
    if allowed < 1:
        causes[f"The constraints rule out {percent(1 - allowed)} of draws. Loosen them."] = 1 - allowed
    size = grid_size(question)
    if not causes:
        return f"Its ranges give no more. {_MORE_RANGE}"
    sentences = _greatest(causes)
    if size < students:
        sentences.append(f"Even with that mended, its ranges give only {size}. {_MORE_RANGE}")
    else:
        sentences.append(f"Its ranges give {size}, which would be enough.")
    return " ".join(sentences)


def _sentence(flaw: Flaw, share: float) -> str:
    place = f"In part {flaw.part}, " if flaw.part else ""
    return f"{place}{percent(share)} of draws {flaw.message}"


def _greatest(causes: Mapping[str, float]) -> list[str]:
    """Return the sentences of the causes that rule out the greatest shares, greatest first."""
    ranked = sorted(causes, key=lambda sentence: -causes[sentence])
    return ranked[:1] + [sentence for sentence in ranked[1:_MOST_CAUSES] if causes[sentence] >= _WORTH_NAMING]
