"""Mistakes in the mapping."""

from grader.fem.quadrilateral import CORNERS
from grader.graph.steps import Graph, Odds, multiple


def add(graph: Graph) -> None:
    graph.mistake(
        "no-quarter",
        "The factor 1/4 was left out. It makes each shape function 1 at its own node.",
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
    lesson = "This is the value at the centre of the element. Put in the point's own ξ and η."
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"natural": multiple(0, "natural")})
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"dN": lambda v: 0 * v["dN"] + CORNERS.T / 4})
    lesson = "The two products were added. A determinant is the first less the second."
    added = {"detJ": lambda v: v["detJ"] + 2 * v["J"][:, 0, 1] * v["J"][:, 1, 0]}
    graph.suspect(Odds.CLASSIC, "sign", lesson, added)
    lesson = "Nodes 3 and 4 have each other's shape functions. The nodes run round the element."
    swapped = {"N": lambda v: v["N"][:, [0, 1, 3, 2]], "dN": lambda v: v["dN"][..., [0, 1, 3, 2]]}
    graph.suspect(Odds.CLASSIC, "other-order", lesson, swapped)
