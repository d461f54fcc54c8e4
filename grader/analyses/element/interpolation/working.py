"""What the solution says of interpolation."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from grader.analyses.element.interpolation.model import Interpolation
from grader.analyses.element.interpolation.steps import newton
from grader.fem import system
from grader.fem.shapes import Shape
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.solving import LinearSystem
from grader.notation.blocks import Block, Equation
from grader.notation.lines import in_words, line
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import SYMBOLS, Column, Grid, Number, Product, Sum, Term, Variable, led, total
from grader.units.dimensions import LENGTH

if TYPE_CHECKING:
    from grader.analyses.element.interpolation.integral import Integral

NATURALS = (r"\xi", r"\eta")
_MOST_TERMS = 30


def add(graph: Graph, model: Interpolation, integral: "Integral | None") -> None:
    shape, is_line = model.shape, model.axes == "x"
    naturals, functions = (
        [] if is_line else list(NATURALS),
        [f"N_{at + 1}" for at in range(len(shape.powers))],
    )
    axes = [] if is_line else ["x", "y"]
    graph.sign_convention = _conventions(model)
    graph.base_dimensions = [LENGTH] if model.nodes else []
    graph.base_dimensions = list(
        dict.fromkeys(
            [*graph.base_dimensions, *(graph.steps["value"].dimensions if "value" in graph.steps else ())]
        )
    )
    steps = {
        "natural": (
            f"natural coordinate{'' if is_line else 's'} of the point",
            r"\xi" if is_line else r"\boldsymbol{\xi}",
            naturals,
            [],
        ),
        "N": ("shape functions at the point", r"\mathbf{N}", functions, []),
        "dN": (
            "natural derivatives of the shape functions at the point",
            r"\partial\mathbf{N}",
            naturals or functions,
            naturals and functions,
        ),
        "point": (f"coordinate{'' if is_line else 's'} of the point", "x_P" if is_line else "P", axes, []),
        "J": ("Jacobian at the point", "J" if is_line else r"\mathbf{J}", naturals, axes),
        "detJ": ("determinant of the Jacobian", r"\det\mathbf{J}", [], []),
        "value": ("interpolated value at the point", r"\phi_P", [], []),
        "gradient": ("gradient at the point", r"\nabla\phi", axes, []),
        "integral": ("integral over the element", "I", [], []),
    }
    for name, words in steps.items():
        if name in graph.steps and name != ("point" if model.point else "natural"):
            graph.present(name, *words)
    graph.tell(Section.SOLVING, partial(_functions, shape))
    if model.point:
        graph.tell(Section.SOLVING, partial(_inverse, model))
    if model.has_point:
        graph.tell(Section.SOLVING, partial(_at_the_point, model))
        graph.tell(Section.RESULTS, partial(_value, model))
        graph.tell(Section.CHECK, partial(_check, model))
    if integral:
        graph.tell(Section.RESULTS, partial(_integral, integral))


def _conventions(model: Interpolation) -> str:
    shape = model.shape
    places = [", ".join(map(number, each)) for each in shape.nodes]
    where = (
        rf"\xi = {', '.join(places)}$" if model.axes == "x" else rf"(\xi, \eta) = ({')$, $('.join(places)})$"
    )
    text = f"In order, the nodes lie at ${where}."
    if shape.has_slopes:
        text += r" The shape functions go with the value and the slope $d/d\xi$ at each node."
    if model.axes == "xy" and model.nodes and model.has_point:
        text += r" The first row of the Jacobian is $\partial x/\partial\xi,\ \partial y/\partial\xi$."
    return text


def _polynomial(coefficients: Array, powers: list[tuple[int, ...]], at: Array | None = None) -> Term:
    """In the natural coordinates, or with these numbers for them."""
    bases = list(map(Variable, NATURALS)) if at is None else list(map(Number, at, NATURALS))
    terms: list[tuple[int, Term]] = []
    for size, own in zip(coefficients.tolist(), powers, strict=True):
        factors: list[Term] = [
            base if power == 1 else base**power for base, power in zip(bases, own, strict=False) if power
        ]
        factors = factors if factors and abs(size) == 1 else [Number(abs(size)), *factors]
        terms += [(1 if size > 0 else -1, Product(factors))] if size else []
    return Sum(terms)


def _shape_function(shape: Shape, node: int, at: Array | None = None, axis: int | None = None) -> Term:
    powers = np.array(shape.powers)
    factors = 1 if axis is None else powers[:, axis]
    lowered = powers - (np.arange(powers.shape[1]) == axis)
    return _polynomial(shape.coefficients[:, node] * factors, list(map(tuple, lowered.tolist())), at)


def _functions(shape: Shape, _: Variant) -> Iterator[Block]:
    yield say(f"Multiplied out, the shape functions of the {shape.noun} are")
    yield Equation(
        [f"N_{node + 1} = {_shape_function(shape, node).math(SYMBOLS)}" for node in range(len(shape.powers))],
        apart=True,
    )


def _inverse(model: Interpolation, variant: Variant) -> Iterator[Block]:
    shape, x, size = model.geometry, variant.shown("x"), len(model.axes)
    point, natural = (np.atleast_1d(variant.shown(name)) for name in ("point", "natural"))
    mapping = system.without_noise(shape.coefficients @ x, 100 * np.abs(x).max())
    whose = "shape functions" if shape is model.shape else "straight shape functions of its corners"
    yield say(f"The {whose}, times the coordinates of the nodes, map the element:")
    for axis, column in zip(model.axes, mapping.T, strict=True):
        yield Equation(led(f"{axis} =", _polynomial(column, list(shape.powers)).pieces(FIGURES)))
    if not mapping[size + 1 :].any():
        equations = LinearSystem(
            mapping[1 : size + 1].T,
            system.difference(point, mapping[0]),
            natural,
            NATURALS[:size],
            [""] * size,
        )
        yield say("Put in the point, and move the constants to the right:")
        yield equations.written()
        yield from equations.solving()
        return
    yield say(
        "This is not linear, so use Newton's method from the centre. Each step maps the guess, and corrects "
        "it by the miss "
        "times the inverse of the mapping's derivatives there."
    )
    for old, new in pairwise(each[0] for each in newton(shape, x[None], point[None])):
        J, found = system.product(shape.slopes(old), x), system.apply(x.T, shape.functions(old))
        yield line(in_words("mapped"), Grid(shape.functions(old)[None]) * Grid(x), Grid(found[None]))
        if size == 1:
            yield line(r"\xi", Number(old[0]) + (Number(point[0]) - found[0]) / J.item(), new[0])
        else:
            adjugate = Grid(J[::-1, ::-1] * [[1, -1], [-1, 1]] + 0.0)
            yield line(
                r"\boldsymbol{\xi}",
                Grid(old) + Number(1) / np.linalg.det(J) * adjugate * (Grid(point) - Grid(found)),
                Grid(new),
            )
        if np.abs(new - natural).max() < 5e-7:
            break


def _at_the_point(model: Interpolation, variant: Variant) -> Iterator[Block]:
    shape, natural = model.shape, np.atleast_1d(variant["natural"])
    yield say(
        "At $"
        + "$ and $".join(f"{name} = {number(each)}" for name, each in zip(NATURALS, natural, strict=False))
        + "$:"
    )
    for node, value in enumerate(variant["N"]):
        yield line(f"N_{node + 1}", _shape_function(shape, node, natural), value, with_formula=False)
    yield say("Their derivatives there:")
    for axis, row in enumerate(variant["dN"].reshape(len(natural), -1)):
        lead = rf"\partial\mathbf{{N}}/\partial {NATURALS[axis]}"
        slopes = Column([_shape_function(shape, node, natural, axis) for node in range(len(row))])
        yield line(lead, slopes if slopes.has_symbol() else None, Grid(row), with_formula=False)
    if not model.nodes:
        return
    x, own = (
        Grid(variant.shown("x")),
        "" if model.geometry is shape else " The straight functions of its corners map it.",
    )
    if not model.point:
        yield say(f"The shape functions times the coordinates of the nodes place the point.{own}")
        yield from worked(variant, "point", x.T * Grid(model.geometry.functions(natural)))
    yield say(f"Their derivatives times the coordinates give the Jacobian.{own}")
    yield from worked(variant, "J", Grid(model.geometry.slopes(natural)) * x)
    if len(natural) == 2:
        a, b, c, d = map(Number, variant.shown("J").ravel())
        yield from worked(variant, "detJ", a * d - b * c)


def _value(model: Interpolation, variant: Variant) -> Iterator[Block]:
    if not model.values:
        return
    values, slopes = (
        variant.shown("values"),
        " A slope along $x$ is first multiplied by $J$." if model.shape.has_slopes else "",
    )
    yield say(rf"Each nodal value times its shape function gives the value $\phi_P$.{slopes}")
    yield from worked(
        variant, "value", total([Number(N) * each for N, each in zip(variant["N"], values, strict=True)])
    )
    if model.nodes:
        J, along = variant.shown("J"), Grid(variant["dN"].reshape(len(model.axes), -1)) * Grid(values)
        yield say("The inverse of the Jacobian turns its natural derivatives into its gradient:")
        inverse = (
            Number(1) / variant.shown("detJ") * Grid(J[::-1, ::-1].T * [[1, -1], [-1, 1]] + 0.0)
            if np.ndim(J)
            else Number(1) / J
        )
        yield from worked(variant, "gradient", inverse * along)


def _check(model: Interpolation, variant: Variant) -> Iterator[Block]:
    if model.point and model.geometry is model.shape:
        yield say("The shape functions must give the point back:")
        yield line(
            "P",
            Grid(variant["N"][None]) * Grid(variant.shown("x")),
            Grid(np.atleast_2d(variant.shown("point"))),
        )
    yield say("The shape functions of the nodal values sum to one:")
    yield line(r"\sum N_i", total(variant["N"][:: 2 if model.shape.has_slopes else 1].tolist()), 1)


def _integral(integral: "Integral", variant: Variant) -> Iterator[Block]:
    model, one = integral.model, variant.alone
    size = variant.units.size
    scale, found = (
        integral.jacobian(one)[0] / size(LENGTH ** len(model.axes)),
        integral.expanded(one)[0] / size(integral.dimension),
    )

    def written(lead: str, array: Array) -> Equation:
        return Equation(
            led(f"{lead} =", _polynomial(array.ravel(), list(np.ndindex(array.shape))).pieces(FIGURES))
        )

    yield say(
        "To integrate in natural coordinates, map the element, and find the size of its Jacobian determinant:"
    )
    for axis, array in zip(model.axes, integral.mapping(one), strict=True):
        yield written(axis, array[0] / size(LENGTH))
    yield written("|J|", scale)
    if np.count_nonzero(found) > _MOST_TERMS:
        yield say("The integrand times that has too many terms to print. Integrated term by term, it gives")
        yield from worked(variant, "integral")
        return
    yield say("Put these and the shape functions into the integrand $f$, and multiply out:")
    yield written("f|J|", found)
    low = number(model.shape.nodes.min())
    rule = (
        r"Over the triangle, $\xi^m\eta^n$ integrates to $m!\,n!/(m + n + 2)!$."
        if model.shape.is_triangle
        else f"Integrate each power from ${low}$ to $1$."
    )
    yield say(f"{rule} Term by term:")
    pairs = zip(found.ravel().tolist(), integral.weights(found).ravel().tolist(), strict=True)
    yield from worked(
        variant, "integral", total([Number(each) * weight for each, weight in pairs if each * weight] or [0])
    )
