"""One entry of a result in symbols, as a formula that a part can ask for."""

from dataclasses import replace

import sympy as sp

from grader.errors import GraderError
from grader.expressions.printing import term_of
from grader.expressions.symbolic import to_sympy
from grader.expressions.tree import Name, Node
from grader.graph.entries import Entry, entry_step
from grader.graph.formulas import formula_of
from grader.graph.steps import Formula, Graph, Passage, Section, Step
from grader.graph.working import say
from grader.notation.blocks import Block, Equation, Result
from grader.notation.markup import symbol_for
from grader.notation.terms import SYMBOLS, Number


def add_formula_entry(graph: Graph, entry: Entry) -> None:
    """Add the entry's formula, and state it in the solution just after the whole."""
    whole = graph.formulas[entry.whole]
    if whole.any_order:
        raise GraderError(f'its entries may be given in any order. Ask for the whole of "{entry.whole}".')
    numbered = _numbered(entry.whole, whole)
    index = entry.index_in(numbered.shape)
    words = entry_step(entry, numbered)
    tree = whole.key[index]
    math = term_of(tree, lambda leaf: Number(1, symbol_for(_name(leaf)))).math(SYMBOLS)
    graph.formulas[entry.label] = formula_of(
        words.title,
        words.symbol,
        to_sympy(tree, lambda leaf: sp.Symbol(_name(leaf))),
        math,
        whole.symbols,
        equivalents=[[other[index]] for other in whole.equivalents],
        derived=whole.derived,
        asked_as=words.title,
        step=replace(entry_step(entry, whole.step), units=graph.units) if whole.step else None,
        derivation=whole.derivation,
        is_entry=True,
    )
    blocks: list[Block] = [
        say("The entry that is asked is"),
        Equation([Result(math, entry.label, before=f"{words.symbol} =")]),
    ]
    own = Passage(Section.OWN, lambda _: blocks, finds=[entry.label], uses=[entry.whole])
    finders = [place for place, passage in enumerate(graph.story) if entry.whole in passage.finds]
    if not finders:
        graph.story.append(own)
        return
    finder = graph.story[finders[-1]]
    graph.story.insert(finders[-1] + 1, replace(own, section=finder.section, heading=finder.heading))


def _numbered(name: str, whole: Formula) -> Step:
    """Return a step with the formula's words and shape, whose rows and columns are only numbered."""
    sizes = [size for size in whole.shape if size > 1]
    rows, columns, *_ = [[str(place + 1) for place in range(size)] for size in (*sizes, 0, 0)]
    # An entry of a vector is the same whether that is printed as a row or as a column.
    symbol = whole.symbol if columns else whole.symbol.removesuffix("^T")
    return Step(
        name, lambda values: values[name], title=whole.title, symbol=symbol, rows=rows, columns=columns
    )


def _name(leaf: Node) -> str:
    return leaf.name if isinstance(leaf, Name) else ""
