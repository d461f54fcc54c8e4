"""Mistakes in the mapping."""

from grader.steps.graph import Graph, multiple


def add(graph: Graph) -> None:
    graph.mistake(
        "no-quarter",
        "Each shape function has a factor 1/4, which makes it 1 at its own node.",
        quarter=multiple(4, "quarter"),
    )
    graph.mistake(
        "swapped-coordinates",
        "ξ and η were swapped. ξ runs from node 1 towards node 2.",
        natural=lambda v: v["natural"][:, ::-1],
    )
    graph.mistake(
        "transposed",
        "This is the transpose. The first row of J holds the derivatives by ξ.",
        J=lambda v: v["J"].mT,
    )
