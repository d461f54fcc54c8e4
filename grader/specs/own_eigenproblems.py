"""How the eigenvalues and eigenvectors in an author's own steps are marked."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from grader.expressions.numeric import evaluate
from grader.expressions.tree import Node, Operation, Operator, is_operation, nodes_of
from grader.fem import modal, system
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Match, Odds, Step
from grader.graph.values import Values
from grader.methods.solving import BY_HAND

# What an earlier answer may hold in place of an eigenvalue: itself, ω or f. Each function leads back from it.
_TO_EIGENVALUE: tuple[Callable[[Array], Array], ...] = (
    np.positive,
    np.square,
    lambda frequency: (math.tau * frequency) ** 2,
)
SAME_ROOT = 1e-8  # the share by which two eigenvalues may differ and still be one repeated root


def eigenproblems_in(tree: Node) -> list[Operation]:
    """List the calls of `eig` and `eigvec` in a formula."""
    operations = (node for node in nodes_of(tree) if isinstance(node, Operation))
    return [node for node in operations if node.operator in (Operator.EIGENVALUES, Operator.EIGENVECTOR)]


def _matrices(node: Operation, values: Values) -> tuple[Array, Array]:
    """Return A and B of A x = λ B x. In a standard problem B is the identity."""
    first, *rest = map(values.of_tree, node.operands)
    return first, rest[0] if rest else np.broadcast_to(np.eye(first.shape[-1]), first.shape)


def with_eigen_marking(step: Step, tree: Node, textbook: Values) -> Step:
    """Let eigenvalues be given in any order, and an eigenvector to any scale."""
    if is_operation(tree, Operator.EIGENVALUES):
        return replace(step, match=Match.ANY_ORDER)
    if not (isinstance(tree, Operation) and tree.operator is Operator.EIGENVECTOR):
        return step
    rows = range(step.size) if 1 < step.size <= BY_HAND else ()
    sources = list(_earlier_eigenvalues(tree, textbook))
    routes = [partial(_without_row, tree, source, row) for source in sources for row in rows]
    return replace(step, match=Match.MODE, equals=partial(_of_same_root, tree), routes=routes)


def _of_same_root(node: Operation, values: Values) -> Array:
    roots, vectors = modal.eigenpairs(*_matrices(node, values))
    is_same = np.isclose(roots, roots[:, [node.detail]], rtol=SAME_ROOT, atol=0)
    return np.where(is_same[..., None], vectors, 0.0)


def _earlier_eigenvalues(node: Operation, textbook: Values) -> Iterator[Compute]:
    """Yield a way to the vector's eigenvalue from each earlier step of the author's that holds it."""

    def read(name: str, place: int, convert: Callable[[Array], Array], values: Values) -> Array:
        return convert(values[name].reshape(values.count, -1)[:, place])

    root = modal.eigenpairs(*_matrices(node, textbook))[0][0, node.detail]
    for step in textbook.graph.steps.values():
        if not step.tree or step.columns or step.match is Match.MODE:
            continue
        for convert in _TO_EIGENVALUE:
            is_root = np.isclose(convert(textbook[step.name].ravel()), root, rtol=SAME_ROOT, atol=0)
            if is_root.any():
                yield partial(read, step.name, int(is_root.argmax()), convert)


def _without_row(node: Operation, eigenvalue: Compute, row: int, values: Values) -> Array:
    vector = modal.mode_without_row(*_matrices(node, values), eigenvalue(values)[:, None, None], row)
    # The row of an entry that is zero cannot be spared: without it, another eigenvector would pass.
    is_usable = (values.of_tree(node)[:, row] != 0) & np.isfinite(vector).all(axis=1)
    return np.where(is_usable[:, None], vector, np.nan)


def add_eigen_mistakes(graph: Graph, step: Step) -> None:
    """Add the usual mistakes in each eigenproblem of a step's formula."""
    tree = step.tree
    assert tree

    def suspect(name: str, lesson: str, change: Callable[[Values], Mapping[Node, Array]]) -> None:
        def compute(values: Values) -> Array:
            return np.broadcast_to(evaluate(tree, values.read, change(values)), (values.count, *tree.shape))

        graph.suspect(Odds.CLASSIC, name, lesson, {step.name: compute})

    for node in eigenproblems_in(tree):
        lesson = "The entries off the diagonal were left out. They couple the equations, and must be kept."
        suspect("left-out", lesson, partial(_diagonals_alone, node))
        if len(node.operands) == 2:
            lesson = "The second matrix was left out. Solve det(A − λB) = 0, and not det(A − λI) = 0."
            suspect("left-out", lesson, partial(_with_identity, node))
        if node.operator is Operator.EIGENVECTOR:
            for other in system.others([node.detail], min(node.shape[0], BY_HAND)):
                lesson = f"This is eigenvector {other + 1}. They are numbered from the smallest eigenvalue."
                suspect("other-value", lesson, partial(_other_vector, node, other))


def _diagonals_alone(node: Operation, values: Values) -> dict[Node, Array]:
    return {matrix: values.of_tree(matrix) * np.eye(matrix.shape[0]) for matrix in node.operands}


def _with_identity(node: Operation, values: Values) -> dict[Node, Array]:
    second = node.operands[1]
    sizes = [values.graph.units.size(entry) if entry else 1.0 for entry in second.dimensions.diagonal()]
    return {second: np.diag(sizes)}


def _other_vector(node: Operation, other: int, values: Values) -> dict[Node, Array]:
    return {node: values.of_tree(replace(node, detail=other))}
