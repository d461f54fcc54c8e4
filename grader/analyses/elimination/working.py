"""What the solution says of Gauss elimination."""

from collections.abc import Iterator

from grader.analyses.elimination.model import Elimination
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.solving import LinearSystem, add_entries
from grader.notation.blocks import Block
from grader.notation.lines import in_words, line
from grader.notation.terms import Number, Product, total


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
    equations = _equations(variant)
    yield say("Number the equations:")
    yield equations.as_equations()
    yield say(
        "Each pivot equation removes its unknown from the equations below it. "
        "The multiplier is the entry to be removed, divided by the pivot. "
        "Subtract that multiple of the pivot equation, which means adding where the multiplier is negative."
    )
    yield from _first_multiplier(variant)
    yield from equations.eliminating()
    yield say(r"The pivot equations form the triangular system $\mathbf{U}\mathbf{x} = \mathbf{d}$, with")
    yield from worked(variant, "upper")
    yield from worked(variant, "reduced")


def _first_multiplier(variant: Variant) -> Iterator[Block]:
    pivot, *below = variant.shown("matrix")[:, 0].tolist()
    for row, entry in enumerate(below, 2):
        if entry:
            yield say(f"For equation ({row}), the first multiplier is")
            yield line(f"m_{{{row}1}}", Number(entry) / pivot, entry / pivot)
            return


def _substitution(variant: Variant) -> Iterator[Block]:
    yield say("The last equation has one unknown. Work upward from it, putting in those that are known:")
    yield from _equations(variant).substituting()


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
    yield say("Put the solution into the last equation as it was given, which must give its right-hand side:")
    pairs = zip(variant.shown("matrix")[-1], variant.shown("solution"), strict=True)
    terms = [Number(coefficient) * unknown for coefficient, unknown in pairs if coefficient]
    yield line(in_words("left-hand side"), total(terms), variant.shown("right")[-1])
