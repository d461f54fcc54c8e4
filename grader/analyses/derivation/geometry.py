"""The geometry of an element in symbols: its coordinates, its nodes and integrals over it."""

from typing import Any, Literal

import sympy as sp

from grader.analyses.derivation.algebra import A, L, a, b, eta, x, xi, y
from grader.expressions.symbolic import rational
from grader.fem.shapes import shape_of, straight

# "natural" and "unit" are in ξ and η, and "plain" and "centred" in x and y.
# "unit" and "plain" have their origin at node 1.
Coordinates = Literal["natural", "unit", "plain", "centred"]


class ElementGeometry:
    """One kind of element, in the coordinates that its derivation uses."""

    def __init__(self, kind: str, coordinates: Coordinates, ends_first: bool) -> None:
        self.starts_at_origin = coordinates in ("unit", "plain")
        self.is_natural = coordinates in ("natural", "unit")
        self.shape = shape_of(kind, self.starts_at_origin, ends_first)
        self._natural_width = 1 - int(self.shape.nodes.min())
        # The length along each axis that goes with a natural coordinate of one.
        self.scales = [L / self._natural_width] if self.shape.is_line else [a, b]
        variables = [xi, eta] if self.is_natural else [x, y]
        self.variables = variables[: len(self.scales)]
        self.natural_nodes = [list(map(rational, node)) for node in self.shape.nodes.tolist()]

    @property
    def extents(self) -> list[Any]:
        """How much each of the element's variables changes over a natural coordinate of one."""
        return [sp.Integer(1)] * len(self.scales) if self.is_natural else self.scales

    @property
    def nodes(self) -> list[list[Any]]:
        """The place of each node, in the element's variables."""
        return [
            [coordinate * extent for coordinate, extent in zip(node, self.extents, strict=True)]
            for node in self.natural_nodes
        ]

    @property
    def corner_shares(self) -> list[list[Any]]:
        """At each node, the shape functions of the element that has only the corners of this one."""
        return [list(map(rational, row)) for row in straight(self.shape).functions(self.shape.nodes).tolist()]

    @property
    def freedoms_per_node(self) -> int:
        return 2 if self.shape.has_slopes else 1

    @property
    def has_natural_slopes(self) -> bool:
        """Whether some freedoms are slopes along ξ, which differ by a factor from slopes along x."""
        return self.shape.has_slopes and self.is_natural

    @property
    def area(self) -> Any:
        """The area of a plane element, in terms of a and b."""
        return a * b / 2 if self.shape.is_triangle else self._natural_width**2 * a * b

    @property
    def jacobian(self) -> Any:
        """The length or area that goes with a unit length or area in the element's variables."""
        if not self.is_natural:
            return sp.Integer(1)
        size = L if self.shape.is_line else A
        return size / self.integral(sp.Integer(1))

    def integral(self, polynomial: Any) -> Any:
        """Integrate a polynomial over the element, with respect to the element's variables."""
        total = sp.Integer(0)
        for powers, coefficient in sp.Poly(polynomial, *self.variables).terms():
            stretches = (extent ** (power + 1) for extent, power in zip(self.extents, powers, strict=True))
            total += coefficient * rational(self.shape.integral(powers)) * sp.prod(stretches)
        return sp.factor(total)

    def for_slopes_along_x(self, N: Any) -> Any:
        """Rescale the row of Hermite functions in ξ so that the second and fourth multiply slopes along x."""
        return N * sp.diag(1, self.scales[0], 1, self.scales[0])
