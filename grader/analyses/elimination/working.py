"""What the solution says of Gauss elimination."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from grader.analyses.elimination.model import Elimination
from grader.analyses.elimination.pivoting import Stage, parity, stages
from grader.errors import joined
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.story import is_asked
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.solving import LinearSystem, add_entries
from grader.notation.blocks import GAP, Block, Equation, Paragraph, Piece
from grader.notation.lines import in_words, line
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import Exact, Grid, Number, Product, Variable, combination, led

_CONVENTIONS = {
    "none": "Eliminate downward in the order given, with no row exchanged or scaled.",
    "if-zero": "Eliminate downward, with no row scaled. Only where a pivot is zero, exchange its row with "
    "the first row below that has a non-zero entry in that column.",
    "partial": "Eliminate downward, with no row scaled. Before clearing each column, exchange the pivot's "
    "row with the row, at or below it, whose entry in that column is largest in size (the first, in a tie).",
}


def add(graph: Graph, model: Elimination) -> None:
    rows = [str(row + 1) for row in range(len(model.matrix))]
    unknowns = [f"x_{row}" for row in rows]
    graph.sign_convention = _CONVENTIONS[model.pivoting]
    graph.present("upper", "upper triangular matrix", r"\mathbf{U}", rows, unknowns)
    graph.present("reduced", "right-hand side after elimination", r"\mathbf{d}", [f"d_{row}" for row in rows])
    graph.present("determinant", "determinant of the matrix", r"\det\mathbf{A}")
    graph.present("half_bandwidth", "half-bandwidth, counting the diagonal", "b_w")
    graph.tables = partial(_equations, unknowns)
    found = ["upper", "reduced"]
    if "zero_pivot" in graph.steps:
        graph.present("zero_pivot", "number of the first row whose pivot is zero", "i")
        found.append("zero_pivot")
    if model.pivoting != "none":
        title = "numbers of the given equations, in their order after the exchanges"
        graph.present("order", title, r"\mathbf{p}", [f"p_{row}" for row in rows])
        graph.tell(Section.RESULTS, _order, finds=["order"], uses=["upper"], heading="Exchanges")
    graph.tell(Section.SOLVING, partial(_elimination, model), finds=found, heading="Forward elimination")
    if "solution" in graph.steps:
        graph.present("solution", "solution", r"\mathbf{x}", unknowns)
        add_entries(graph, "solution", [f"x{row}" for row in rows], "unknown")
        heading = "Back substitution"
        graph.tell(Section.SOLVING, _substitution, finds=["solution"], uses=["upper"], heading=heading)
        graph.tell(Section.CHECK, _check, uses=["solution"])
    graph.tell(Section.RESULTS, _determinant, finds=["determinant"], uses=["upper"], heading="Determinant")
    graph.tell(Section.RESULTS, _half_bandwidth, finds=["half_bandwidth"], heading="Half-bandwidth")
    graph.tell(Section.CHECK, _meaning, uses=["upper"], heading="The pivots")


def _equations(unknowns: Sequence[str], variant: Variant) -> list[Block]:
    right = variant.shown("right")
    # Only the equations are printed, so no solution is needed.
    system = LinearSystem(variant.shown("matrix"), right, np.zeros_like(right), unknowns, [""] * len(right))
    return [system.as_matrices()]


def _elimination(model: Elimination, variant: Variant) -> Iterator[Block]:
    rows = np.column_stack([variant.shown("matrix"), variant.shown("right")])
    yield Paragraph(
        "Each diagonal entry in turn is the pivot. From each row $R_i$ below it, subtract the pivot's row "
        "times a multiplier $m$, which is the entry to be removed divided by the pivot. The right-hand sides "
        "$b$ are carried along as a last column."
    )
    is_boxed = any(is_asked(variant, name) for name in ("upper", "reduced"))
    for pivot, stage in enumerate(stages(rows[None], model.pivoting)):
        if "zero_pivot" in variant.values.graph.steps and variant["zero_pivot"] == pivot + 1:
            yield from _zero_pivot(variant, pivot)
        if pivot < len(rows) - 1:
            yield from _column(stage, pivot, is_boxed_next=is_boxed and pivot == len(rows) - 2)
    if is_boxed:
        yield say(r"The rows now form the triangular system $\mathbf{U}\mathbf{x} = \mathbf{d}$, with")
        yield _on_one_line([*worked(variant, "upper"), *worked(variant, "reduced")])


def _zero_pivot(variant: Variant, pivot: int) -> Iterator[Block]:
    text = (
        f"**A zero pivot.** The diagonal entry of row {pivot + 1} is zero, and nothing can be divided by it."
    )
    if is_asked(variant, "zero_pivot"):
        yield say(f"{text} Elimination in the given order therefore stops at the row")
        yield from worked(variant, "zero_pivot")
    else:
        yield Paragraph(text)


def _order(variant: Variant) -> Iterator[Block]:
    if is_asked(variant, "order"):
        yield say("From the top, the rows now come from the given equations")
        yield from worked(variant, "order")


def _on_one_line(equations: Iterable[Block]) -> Equation:
    pieces: list[Piece] = []
    for equation in equations:
        assert isinstance(equation, Equation)
        pieces += [GAP, *equation.pieces]
    return Equation(pieces[1:])


def _augmented(rows: Array, labels: Sequence[str] = ()) -> list[Piece]:
    columns = [*(f"x_{column + 1}" for column in range(len(rows))), "b"]
    return Grid(rows, rows=labels, columns=columns).pieces(FIGURES)


def _column(stage: Stage, pivot: int, is_boxed_next: bool) -> Iterator[Block]:
    """Show how one pivot clears its column: any exchange, the multipliers, and the rows that result."""
    rows = stage.exchanged[0]
    chosen = int(stage.chosen[0])
    names = [f"R_{row + 1}" for row in range(len(rows))]
    opening = f"**Column {pivot + 1}.**"
    if chosen != pivot:
        offer = "the largest entry" if stage.met[0, pivot, pivot] else "a pivot that is not zero"
        yield say(
            f"{opening} Row {chosen + 1} offers {offer}, so exchange rows {pivot + 1} and {chosen + 1}."
        )
        if rows[pivot + 1 :, pivot].any() or not is_boxed_next:
            yield Equation(_augmented(rows, names))
        opening = ""
    changed = [row for row in range(pivot + 1, len(rows)) if rows[row, pivot]]
    if not changed:
        yield Paragraph(f"{opening} Only zeros lie below this pivot, so there is nothing to remove.".strip())
        return
    listed = ("rows " if len(changed) > 1 else "row ") + joined([str(row + 1) for row in changed])
    size = rows[pivot, pivot]
    yield say(f"{opening} The pivot ${number(size)}$ removes $x_{pivot + 1}$ from {listed}:".strip())
    operations = list(names)
    quotients = []
    for row in changed:
        symbol = f"m_{{{row + 1}{pivot + 1}}}"
        quotients.append(line(symbol, Number(rows[row, pivot]) / size, Exact(rows[row, pivot] / size)))
        operations[row] = f"{names[row]} - {symbol}{names[pivot]}"
    yield _on_one_line(quotients)
    if is_boxed_next and pivot:
        yield say(f"Row {len(rows)} becomes ${operations[-1]}$.")
        return
    after = _augmented(stage.cleared[0], operations)
    if pivot == 0 and opening:
        after = [*_augmented(rows, names), *led(r"\quad\longrightarrow\quad", after)]
    yield Equation(after)
    if pivot == 0:
        row = changed[0]
        yield say(f"For example, the diagonal entry of row {row + 1} becomes")
        term = Number(rows[row, row]) + Exact(-rows[row, pivot] / size) * rows[pivot, row]
        yield line(f"a_{{{row + 1}{row + 1}}}", term, stage.cleared[0, row, row])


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
    pivots = Product([Number(pivot) for pivot in variant.shown("upper").diagonal()])
    text = r"Row operations leave the determinant of the given matrix $\mathbf{A}$ as it was"
    if (np.diff(variant["order"]) > 0).all():
        yield say(f"{text}, so it is the product of the pivots:")
    else:
        yield say(f"{text}, except that each exchange reverses its sign:")
    yield from worked(
        variant, "determinant", pivots if parity(variant.alone["order"])[0] > 0 else Number(-1) * pivots
    )


def _half_bandwidth(variant: Variant) -> Iterator[Block]:
    yield say(
        "The half-bandwidth is one more than the furthest that a non-zero entry lies from the diagonal:"
    )
    yield from worked(variant, "half_bandwidth", Number(variant["half_bandwidth"] - 1) + 1)


def _check(variant: Variant) -> Iterator[Block]:
    yield say("The solution must also satisfy the other equations as they were given:")
    for index in np.sort(variant["order"][1:]).astype(int) - 1:
        row = variant.shown("matrix")[index]
        left = combination(row, [Variable(f"x_{{{column + 1}}}") for column in range(len(row))])
        right = variant.shown("right")[index]
        yield line(left.math(FIGURES), combination(row, variant.shown("solution")), right)


def _meaning(variant: Variant) -> Iterator[Block]:
    """Say what the pivots show of the matrix."""
    matrix = variant["matrix"]
    pivots = variant["upper"].diagonal()
    is_symmetric = np.allclose(matrix, matrix.T, rtol=1e-9, atol=0)
    is_in_order = (np.diff(variant["order"]) > 0).all()
    if not pivots.all():
        yield Paragraph(
            "No exchange can remove the zero from the diagonal, so the matrix is singular and the equations "
            "have no unique solution. In a stiffness matrix, this shows that the supports leave a rigid-body "
            "motion or a mechanism."
        )
    elif "zero_pivot" in variant.values.graph.steps:
        yield Paragraph(
            "After the exchange no pivot is zero, so the matrix is not singular: only the order of the "
            "equations was at fault. This cannot happen with the stiffness matrix of a supported structure, "
            "which is positive definite and so has only positive pivots."
        )
    elif is_symmetric and is_in_order and (pivots > 0).all():
        yield Paragraph(
            "The matrix is symmetric and all its pivots are positive, so it is positive definite. The same "
            "holds for the stiffness matrix of any supported structure, which therefore needs no exchange "
            "of rows."
        )
