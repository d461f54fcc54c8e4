"""Setting the blocks of a worked solution as a textbook does."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, groupby, pairwise

from grader.notation.blocks import GAP, Answer, Block, Equation, Paragraph, Sheet, Table
from grader.notation.chains import Chain, chain_of, with_subject
from grader.notation.drawing import Drawing
from grader.notation.labels import enlarged
from grader.notation.widths import LINE, width

_MOST_RAGGED = 4  # em, by which the left-hand sides of aligned equations may differ
_INDEX = re.compile(r"[_^](?:\{[^{}]*\}|\w)")
CLOSE = -0.12  # em, the air of a sheet that must save paper
_OPEN = -0.08  # em, the air of a sheet that stands alone
_KEPT_AT_THE_END = 5  # blocks
_OPEN_SCALE = 1.1  # of the figures of results on such a sheet


def headed(heading: str, blocks: list[Block]) -> list[Block]:
    """Return the blocks under a bold heading that runs into their first sentence."""
    first = blocks[0] if blocks else None
    bold = f"**{heading}**" if heading.endswith(")") and heading.startswith("(") else f"**{heading}.**"
    if isinstance(first, Paragraph):
        return [replace(first, text=f"{bold} {first.text}", is_headed=True), *blocks[1:]]
    return [Paragraph(bold, leads=True, is_headed=True), *blocks]


def closed_up(blocks: Iterable[Block]) -> list[Block]:
    """Run neighbouring sentences into one paragraph, align equations, and keep each with its sentence."""
    closed: list[Block] = []
    for _, group in groupby(blocks, lambda block: isinstance(block, Equation)):
        run = list(group)
        equations = [with_subject(block) for block in run if isinstance(block, Equation)]
        closed += _set_out(equations) if equations else _run_together(run)
    kept = [_kept_with(block, following) for block, following in pairwise(closed)]
    return [*kept, *closed[-1:]]


def with_numbered_figures(blocks: Iterable[Block], prefix: str = "") -> list[Block]:
    """Return the blocks with a number at the start of each caption."""
    numbers = count(1)
    return [
        replace(block, caption=f"**Figure {prefix}{next(numbers)}.** {block.caption}")
        if isinstance(block, Drawing) and block.caption
        else block
        for block in blocks
    ]


def opened_up(sheet: Sheet) -> Sheet:
    """Return a sheet with more room between its blocks, larger figures, and its last lines kept together."""
    blocks = [
        enlarged(block, _OPEN_SCALE) if isinstance(block, Drawing) and block.caption else block
        for block in sheet.blocks
    ]
    # A last page then never holds only a line or two.
    ending = slice(-_KEPT_AT_THE_END, -1)
    blocks[ending] = [
        replace(block, leads=True) if isinstance(block, Paragraph | Equation) else block
        for block in blocks[ending]
    ]
    return replace(sheet, air=_OPEN, blocks=blocks)


def _kept_with(block: Block, following: Block) -> Block:
    if isinstance(block, Paragraph) and isinstance(following, Equation | Table):
        return replace(block, leads=True)
    if isinstance(block, Equation) and isinstance(following, Answer) and not isinstance(block, Answer):
        return replace(block, leads=True)
    return block


def _run_together(blocks: Sequence[Block]) -> list[Block]:
    closed: list[Block] = []
    for block in blocks:
        last = closed[-1] if closed else None
        if isinstance(last, Paragraph) and isinstance(block, Paragraph) and not _stand_apart(last, block):
            closed[-1] = replace(block, text=f"{last.text} {block.text}", is_headed=last.is_headed)
        else:
            closed.append(block)
    return closed


def _stand_apart(first: Paragraph, second: Paragraph) -> bool:
    return first.text.startswith("•") or second.text.startswith(("**", "•"))


def _set_out(equations: Sequence[Equation]) -> list[Equation]:
    """Give each step a line of its own. Only two short ones of a kind, such as two areas, share one."""
    chains = list(map(chain_of, equations))
    if len(equations) == 2 and _are_twins(equations, chains):
        first, second = equations
        pieces = [*first.pieces, GAP, *second.pieces]
        parts = [part for equation in equations if isinstance(equation, Answer) for part in equation.parts]
        return [Answer(pieces, parts=parts) if parts else Equation(pieces)]
    return [
        replace(equation, hangs_from=leads) for equation, leads in zip(equations, _leads(chains), strict=True)
    ]


def _are_twins(equations: Sequence[Equation], chains: Sequence[Chain | None]) -> bool:
    first, second = chains
    if not (first and second) or _INDEX.sub("", first.lead) != _INDEX.sub("", second.lead):
        return False
    return all(sum(map(width, equation.pieces)) < 0.42 * LINE for equation in equations)


def _leads(chains: Sequence[Chain | None]) -> Iterator[Sequence[str]]:
    """Yield for each chain the left-hand sides of the neighbours with which it is aligned."""
    group: list[Chain] = []
    for chain in chains:
        if not (chain and _can_align([*group, chain])):
            yield from [tuple(member.lead for member in group)] * len(group)
            group = []
        if chain:
            group.append(chain)
        else:
            yield ()
    yield from [tuple(member.lead for member in group)] * len(group)


def _can_align(chains: Sequence[Chain]) -> bool:
    widest = max(width(chain.lead) for chain in chains)
    return all(widest - width(chain.lead) <= min(_MOST_RAGGED, chain.spare) for chain in chains)
