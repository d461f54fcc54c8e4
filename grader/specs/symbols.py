"""A problem that is wholly in symbols. Its graph in numbers checks each formula, and is then hidden."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from grader.analyses import ANALYSES
from grader.errors import GraderError, joined
from grader.expressions.compiling import Expression
from grader.expressions.numeric import by_name, evaluate
from grader.expressions.operations import negated
from grader.expressions.printing import symbol_of, term_of
from grader.expressions.scope import Parameters
from grader.expressions.symbolic import to_sympy
from grader.expressions.tree import Leaf, Name, Node, Quantity, Source, constant, names_of
from grader.fem.system import Array
from grader.graph.algebra import Algebra
from grader.graph.formulas import trees_of
from grader.graph.steps import Formula, Graph, Section, Step
from grader.graph.values import Values
from grader.graph.working import say
from grader.methods.in_symbols.work import Work, chain
from grader.methods.mesh.kernel import RULE, Rule
from grader.methods.mesh.steps import Mesh
from grader.notation.blocks import Block, Result
from grader.notation.terms import SYMBOLS, Grid, Number, Term
from grader.specs.stand_ins import sound_samples

_ROUNDING = 1e-7
_NOISE = 1e-11  # what is left of a zero, where every value is near 1


def solve_in_symbols(
    graph: Graph, analysis: str, model: Any, stand_ins: Parameters, constraints: Sequence[Expression]
) -> None:
    """Give a graph the formulas of its steps, and a worked solution in symbols in place of its own."""
    algebra = graph.algebra = Algebra(stand_ins)
    family = ANALYSES[analysis]
    if family is None:
        return
    assert isinstance(graph.mesh, Mesh)
    solve = import_module(f"grader.analyses.{family.module}.in_symbols").solve
    samples = sound_samples(graph, list(algebra.symbols), constraints)
    # Where the key samples what varies along an element, the integrated answer is right too.
    integrated = Work(graph.mesh, algebra)
    if any(RULE in edits for edits in graph.conventions):
        with suppress(GraderError):
            solve(integrated, model.model_copy(update={"varying": "integrated"}))
    work = Work(graph.mesh, algebra)
    solve(work, model)
    for name, step in graph.steps.items():
        if step.title and name in work.found:
            formula = algebra.formula(step, work.found[name])
            if not _holds(formula.key, step, samples):
                raise GraderError(
                    f"no one formula for {step.label} holds for all values of the symbols. If it depends on "
                    'which of two is the larger, say so at the top, as in constraints = ["a < L"].'
                )
            others = [_other_form(formula, samples[name], form(samples)) for form in step.forms]
            if integrated.found.get(name, work.found[name]) != work.found[name]:
                key = trees_of(integrated.found[name])
                others += [key] if _holds(key, step, samples.edited(Rule.EVERYTHING.edits)) else []
            graph.formulas[step.label] = replace(formula, equivalents=list(filter(None, others)))
        elif step.title:
            graph.unavailable[step.label] = (
                work.obstacle or "it has no formula in symbols. Ask for another step."
            )
    if algebra.roots:
        roots = [
            f"${algebra.math(symbol)}$ for ${algebra.math(root)}$" for symbol, root in algebra.roots.items()
        ]
        graph.sign_convention += f" You may write {joined(roots)}."
    # Nothing is drawn, so no value can be unrealistic, and the exact values are numbers.
    graph.realism.clear()
    graph.advice.clear()
    graph.references.clear()
    graph.figure_redrawn_with = ""
    graph.effort = None


def _holds(key: Sequence[Node], step: Step, samples: Values) -> bool:
    """Say whether a formula is the step's value at all the samples, of which there must be some."""
    read = by_name(samples.parameters)
    found = np.column_stack([np.broadcast_to(evaluate(tree, read), samples.count) for tree in key])
    wanted = samples[step.name].reshape(found.shape)
    allowed = _ROUNDING * np.abs(wanted).max(axis=1, keepdims=True) + _NOISE
    return bool(samples.count and (np.abs(found - wanted) <= allowed).all())


def _other_form(formula: Formula, value: Array, form: Array) -> list[Node]:
    """Return the key in another right form, such as the opposite sign, or nothing if that has no formula.

    Each entry of the form must be the key's, its opposite, or a plain number.
    """
    entries: list[Node] = []
    columns = (array.reshape(len(array), -1).T for array in (value, form))
    for tree, own, other in zip(formula.key, *columns, strict=True):
        if np.allclose(other, own, _ROUNDING, 0):
            entries.append(tree)
        elif np.allclose(other, -own, _ROUNDING, 0):
            entries.append(negated(tree))
        elif np.allclose(other, other[0], _ROUNDING, 0):
            entries.append(constant(other[0]))
        else:
            return []
    return entries


def add_own_formula(graph: Graph, step: Step, tree: Node, explanation: str) -> None:
    """Work an author's step in symbols, from the formulas of the steps that it uses."""
    algebra = graph.algebra
    assert algebra

    def leaf(node: Leaf) -> Any:
        if not (isinstance(node, Name) and node.source is Source.STEP):
            return algebra.leaf(node)
        if node.label not in graph.formulas:
            raise GraderError(f"{node.label}: {graph.unavailable[node.label]}")
        return algebra.of_formula(graph.formulas[node.label])

    formula = algebra.formula(step, algebra.tidy(to_sympy(tree, leaf)))
    graph.formulas[step.label] = formula
    uses = [name.label for name in names_of(tree, Source.STEP)]
    heading = step.title[:1].upper() + step.title[1:].removesuffix(".")
    explain = partial(_explain, step.label, formula, tree if uses else None, explanation)
    graph.tell(Section.OWN, explain, finds=[step.label], uses=uses, heading=heading)


def _explain(label: str, formula: Formula, tree: Node | None, explanation: str, _: object) -> Iterator[Block]:
    """Give the formula in the earlier steps, if it has any, and then in the symbols."""
    if explanation:
        yield say(" ".join(explanation.split()))
    in_steps = term_of(tree, _under_its_symbol).math(SYMBOLS) if tree else ""
    yield chain(formula.symbol, in_steps, last=Result(formula.math, label, before="="))


def _under_its_symbol(node: Node) -> Term:
    symbol = symbol_of(node)
    if isinstance(node, Quantity):
        return Number(node.given.value, is_degrees=node.unit != "rad")
    if not symbol:
        raise GraderError("an entry is taken from a formula. Give that formula a step of its own.")
    return Grid(np.ones(node.shape), symbol) if node.shape else Number(1, symbol)
