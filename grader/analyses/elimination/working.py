"""What the solution says of Gauss elimination."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from grader.analyses.elimination.model import Elimination
from grader.analyses.elimination.steps import cleared
from grader.errors import joined
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.solving import LinearSystem, add_entries
from grader.notation.blocks import GAP, Block, Equation, Paragraph, Piece
from grader.notation.lines import in_words, line
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import Grid, Number, Product, Variable, combination, led


def add(graph: Graph, model: Elimination) -> None:
    rows = [str(row + 1) for row in range(len(model.matrix))]
    unknowns = [f"x_{row}" for row in rows]
    graph.sign_convention = "Eliminate downward in the order given, with no row exchanged or scaled."
    graph.present("upper", "upper triangular matrix", r"\mathbf{U}", rows, unknowns)
    graph.present("reduced", "right-hand side after elimination", r"\mathbf{d}", [f"d_{row}" for row in rows])
    graph.present("solution", "solution", r"\mathbf{x}", unknowns)
    add_entries(graph, "solution", [f"x{row}" for row in rows], "unknown")
    graph.present("determinant", "determinant of the matrix", r"\det")
    graph.present("half_bandwidth", "half-bandwidth, counting the diagonal", "b_w")
    graph.tables = lambda variant: [_equations(variant).as_matrices()]
    graph.tell(Section.SOLVING, _elimination, finds=["upper", "reduced"], heading="Forward elimination")
    graph.tell(
        Section.SOLVING, _substitution, finds=["solution"], uses=["upper"], heading="Back substitution"
    )
    graph.tell(Section.RESULTS, _determinant, finds=["determinant"], uses=["upper"])
    graph.tell(Section.RESULTS, _half_bandwidth, finds=["half_bandwidth"])
    graph.tell(Section.CHECK, _check, uses=["solution"])


def _equations(variant: Variant) -> LinearSystem:
    step = variant.values.graph.steps["solution"]
    return LinearSystem(
        matrix=variant.shown("matrix"),
        right=variant.shown("right"),
        solution=variant.shown("solution"),
        names=step.rows,
        units=[step.unit] * step.size,
        finds=[f"x{row + 1}" for row in range(step.size)],
    )


def _elimination(variant: Variant) -> Iterator[Block]:
    rows = np.column_stack([variant.shown("matrix"), variant.shown("right")])
    yield Paragraph(
        "Write the coefficients $a_{ij}$ and the right-hand sides $b_i$ as an augmented matrix, with the "
        "rows $R_i$. Each diagonal entry in turn is the pivot. For a row below it, the multiplier $m$ is "
        "the entry to be removed, divided by the pivot. Subtract that multiple of the pivot's row."
    )
    for pivot in range(len(rows) - 1):
        reduced = cleared(rows[None], pivot)[0]
        yield from _clearing(rows, reduced, pivot)
        rows = reduced
    yield say(r"The rows now form the triangular system $\mathbf{U}\mathbf{x} = \mathbf{d}$, with")
    yield _on_one_line([*worked(variant, "upper"), *worked(variant, "reduced")])


def _on_one_line(equations: Iterable[Block]) -> Equation:
    pieces: list[Piece] = []
    for equation in equations:
        assert isinstance(equation, Equation)
        pieces += [GAP, *equation.pieces]
    return Equation(pieces[1:])


def _augmented(rows: Array, labels: Sequence[str] = ()) -> list[Piece]:
    columns = [*(f"x_{column + 1}" for column in range(len(rows))), "b"]
    return Grid(rows, rows=labels, columns=columns).pieces(FIGURES)


def _clearing(rows: Array, reduced: Array, pivot: int) -> Iterator[Block]:
    """Show how one pivot clears its column: the multipliers, the matrices, and two entries in full."""
    unknown = f"$x_{pivot + 1}$"
    changed = [row for row in range(pivot + 1, len(rows)) if rows[row, pivot]]
    if not changed:
        yield Paragraph(f"**Column {pivot + 1}** has only zeros below its pivot already.")
        return
    listed = ("rows " if len(changed) > 1 else "row ") + joined([str(row + 1) for row in changed])
    yield say(
        f"**Column {pivot + 1}.** The pivot is ${number(rows[pivot, pivot])}$, and it removes {unknown} "
        f"from {listed}:"
    )
    names = [f"R_{row + 1}" for row in range(len(rows))]
    operations = list(names)
    multipliers = rows[:, pivot] / rows[pivot, pivot]
    quotients = []
    for row in changed:
        quotient = Number(rows[row, pivot]) / rows[pivot, pivot]
        quotients.append(line(f"m_{{{row + 1}{pivot + 1}}}", quotient, multipliers[row]))
        operation = combination([1, -multipliers[row]], [Variable(names[row]), Variable(names[pivot])])
        operations[row] = operation.math(FIGURES)
    yield _on_one_line(quotients)
    after = led(r"\quad\longrightarrow\quad", _augmented(reduced, operations))
    yield Equation([*_augmented(rows, names), *after])
    row = changed[0]
    yield say(f"In row {row + 1}, the new diagonal entry and right-hand side come from")
    for column, symbol in ((row, f"a_{{{row + 1}{row + 1}}}"), (-1, f"b_{row + 1}")):
        term = Number(rows[row, column]) + Number(-multipliers[row]) * rows[pivot, column]
        yield line(symbol, term, reduced[row, column])


def _substitution(variant: Variant) -> Iterator[Block]:
    yield say("The last row has only one unknown. Each row above it then adds one more:")
    upper = variant.shown("upper")
    reduced = variant.shown("reduced")
    solution = variant.shown("solution")
    step = variant.values.graph.steps["solution"]
    for row in reversed(range(len(upper))):
        equation = combination(upper[row], map(Variable, step.rows)).math(FIGURES)
        known = combination([1, *-upper[row, row + 1 :]], [reduced[row], *solution[row + 1 :]])
        lead = rf"{equation} = {number(reduced[row])},\quad {in_words('so')}\quad {step.rows[row]}"
        yield line(lead, known / upper[row, row], solution[row], step.unit, finds=f"x{row + 1}")


def _determinant(variant: Variant) -> Iterator[Block]:
    yield say("Elimination does not change the determinant, so it is the product of the pivots:")
    pivots = [Number(pivot) for pivot in variant.shown("upper").diagonal()]
    yield from worked(variant, "determinant", Product(pivots))


def _half_bandwidth(variant: Variant) -> Iterator[Block]:
    yield say(
        "The half-bandwidth is one more than the furthest that a non-zero entry lies from the diagonal:"
    )
    yield from worked(variant, "half_bandwidth", Number(variant["half_bandwidth"] - 1) + 1)


def _check(variant: Variant) -> Iterator[Block]:
    yield say("Back substitution used only the first equation as it was given. The rest must hold too:")
    for row, right in zip(variant.shown("matrix")[1:], variant.shown("right")[1:], strict=True):
        left = combination(row, [Variable(f"x_{{{column + 1}}}") for column in range(len(row))])
        yield line(left.math(FIGURES), combination(row, variant.shown("solution")), right)
