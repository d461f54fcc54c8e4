"""Values that vary along a line model, and their values at one place on it."""

from dataclasses import dataclass, replace

from grader.expressions.compiling import Expression, compile_expression
from grader.expressions.operations import added, divided, multiplied, operation, substituted
from grader.expressions.scope import Scope
from grader.expressions.tokens import words_in
from grader.expressions.tree import Name, Node, Operator, Source, constant, names_of, variable
from grader.methods.fields import Deferred, compile_value
from grader.units.dimensions import LENGTH, NUMBER, Dimension


def depends_on_x(value: object, scope: Scope) -> bool:
    """Say whether a value uses the coordinate. A parameter named x hides it."""
    return isinstance(value, str) and "x" in words_in(value) and "x" not in scope.symbols


def between(start: Expression, end: Expression, share: float) -> Expression:
    """Return the value that lies this share of the way from one to the other."""
    text = f"{share:.3g} of the way from {start.text} to {end.text}"
    return _blend(text, start, end, constant(share))


def _blend(text: str, start: Expression, end: Expression, share: Node) -> Expression:
    tree = operation(Operator.BLEND, start.tree, end.tree, share)
    return Expression(text, tree, end.dimension, start.unit or end.unit, varies=True)


def _coordinate(scope: Scope) -> Name:
    return variable("x", NUMBER) if scope.is_bare else variable("x", LENGTH, "m")


@dataclass(frozen=True)
class Tapered(Deferred):
    """A value that runs in a straight line from the first node to the last, taken at `x`."""

    ends: list[object]
    nodes: list[Expression]
    x: Expression

    def compile(self, scope: Scope, *allowed: Dimension) -> Expression:
        start, end = (compile_value(value, scope, *allowed) for value in self.ends)
        text = f"{start.text} to {end.text}"
        sampled = _blend(f"{text}, at x = {self.x.text},", start, end, self._share(self.x.tree))
        change = multiplied(added(end.tree, start.tree, -1), self._share(_coordinate(scope)))
        profile = Expression(text, added(start.tree, change), sampled.dimension, sampled.unit)
        return replace(sampled, profile=profile)

    def _share(self, x: Node) -> Node:
        first = self.nodes[0]
        last = self.nodes[-1].tree
        if first.is_zero:
            return divided(x, last)
        return divided(added(x, first.tree, -1), added(last, first.tree, -1))


@dataclass(frozen=True)
class OfX(Deferred):
    """A function of the coordinate, taken at `x`."""

    text: str
    x: Expression

    def compile(self, scope: Scope, *allowed: Dimension) -> Expression:
        coordinate = _coordinate(scope)
        profile = compile_expression(self.text, scope, *allowed, along=coordinate)
        place = operation(Operator.LABELLED, self.x.tree, detail=coordinate)
        tree = substituted(profile.tree, dict.fromkeys(names_of(profile.tree, Source.VARIABLE), place))
        return replace(
            profile, text=f"{self.text} at x = {self.x.text}", tree=tree, varies=True, profile=profile
        )
