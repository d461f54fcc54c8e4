"""Telling a truss's masses first, where its stiffness is wanted only for the frequencies."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from grader.analyses.members.truss.model import Truss
from grader.fem import system
from grader.graph.steps import Explain, Passage, Section
from grader.graph.story import is_asked, told_for
from grader.graph.values import Variant
from grader.graph.working import datum, factors, say
from grader.methods.mesh.steps import Mesh
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.numbers import matrix_math
from grader.notation.terms import IN_FULL, SYMBOLS, Grid, Number, Term, total
from grader.units.dimensions import FORCE_PER_LENGTH

_HEADING = "Stiffness"
_MOST_AT_A_JOINT = 3


def axial_stiffness(model: Truss, variant: Variant, index: int) -> Term:
    if model.elements[index].is_spring:
        return datum(variant, "k", index)
    return factors(variant, index, "E A") / datum(variant, "L", index)


def rearrange(mesh: Mesh, model: Truss) -> None:
    """Let the stiffness wait until the masses are assembled, if a part asks for a mass and none for it."""
    stiffnesses = {"K", *mesh.element_steps["K"].values()}
    masses = {"M", *mesh.element_steps["M"].values()}

    def is_mass_first(variant: Variant) -> bool:
        asked = {name for name in stiffnesses | masses if is_asked(variant, name)}
        return bool(asked) and asked <= masses

    def either(usual: Explain | None, instead: Explain | None, variant: Variant) -> Iterable[Block]:
        explain = instead if is_mass_first(variant) else usual
        return explain(variant) if explain else ()

    def without_stiffness(explain: Explain, variant: Variant) -> Iterable[Block]:
        return explain(told_for(variant, ["M"]))

    story = mesh.graph.story
    later = []
    for place, passage in enumerate(story):
        if passage.finds and stiffnesses.issuperset(passage.finds):
            story[place] = replace(passage, explain=partial(either, passage.explain, None))
            later.append(Passage(Section.SUPPORTS, passage.explain, passage.finds, passage.uses, _HEADING))
        elif list(passage.finds) == ["M"]:
            alone = partial(without_stiffness, passage.explain)
            story[place] = replace(passage, explain=partial(either, passage.explain, alone))
    if meeting := _at_only_joint(mesh):
        later = [Passage(Section.SUPPORTS, partial(_of_joint, mesh, model, meeting), ["K"], (), _HEADING)]
    first = next(place for place, passage in enumerate(story) if passage.section is Section.SUPPORTS)
    story[first:first] = [
        replace(passage, explain=partial(either, None, passage.explain)) for passage in later
    ]


def _at_only_joint(mesh: Mesh) -> list[int]:
    """List the few elements that meet at a free joint, if nothing else can move."""
    node = mesh.node(mesh.free[0])
    if mesh.sliding or list(mesh.free) != [mesh.index(node, 0), mesh.index(node, 1)]:
        return []
    meeting = [index for index, element in enumerate(mesh.elements) if node in element.nodes]
    return meeting if len(meeting) <= _MOST_AT_A_JOINT else []


def _of_joint(mesh: Mesh, model: Truss, meeting: list[int], variant: Variant) -> Iterator[Block]:
    node = mesh.node(mesh.free[0])
    unit = variant.units.name(FORCE_PER_LENGTH)
    yield say(
        rf"The frequencies also need $\mathbf{{K}}$, but only its block $\mathbf{{K}}_{{{node}{node}}}$ for "
        f"node {node}, since no other can move. Each member there adds its axial stiffness, resolved along "
        "$x$ and $y$:"
    )
    terms = []
    for index in meeting:
        stiffness = axial_stiffness(model, variant, index)
        size = Number(stiffness.value(IN_FULL), stiffness.math(SYMBOLS))
        yield line(size.symbol, stiffness, size, unit)
        c, s = (f"{letter}_{{{index + 1}}}" for letter in "cs")
        resolved = matrix_math([[f"{c}^2", c + s], [c + s, f"{s}^2"]])
        direction = variant["direction"][index]
        terms.append(size * Grid(np.outer(direction, direction), resolved))
    block = Grid(system.block(variant.shown("K"), mesh.free, mesh.free), is_factored=True)
    yield line(rf"\mathbf{{K}}_{{{node}{node}}}", total(terms), block, unit)
