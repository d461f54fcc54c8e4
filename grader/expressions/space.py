"""The variables of an author's functions, and the way between their trees and SymPy's symbols."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from grader.errors import GraderError
from grader.expressions.operations import operation, shape_words
from grader.expressions.parsing import Vocabulary, parse
from grader.expressions.rates import check_rates
from grader.expressions.scope import Scope
from grader.expressions.symbolic import from_sympy, to_sympy
from grader.expressions.temperatures import as_differences
from grader.expressions.tree import (
    Leaf,
    Name,
    Node,
    Operator,
    Source,
    dimensions_of,
    leaves_of,
    variable,
)
from grader.units.dimensions import NUMBER, Dimension


@dataclass
class Space:
    """The variables of a model's functions, and what each of their SymPy symbols stands for."""

    scope: Scope
    variables: Mapping[str, Dimension]
    _meanings: dict[str, Node] = field(default_factory=dict)
    _numbers: dict[Node, str] = field(default_factory=dict)  # the symbol of each number with a unit
    _trees: dict[Any, Node] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, dimension in self.variables.items():
            self._meanings[name] = variable(name, NUMBER if self.is_bare else dimension)

    @property
    def is_bare(self) -> bool:
        return self.scope.is_bare

    def parse(self, text: str, coined: Mapping[str, Name] | None = None) -> Node:
        """Read one function. It may also use the `coined` names, such as that of an unknown."""
        variables = {
            name: leaf
            for name, leaf in self._meanings.items()
            if isinstance(leaf, Name) and name in self.variables
        }
        refusal = "is not a parameter or a variable here"
        vocabulary = Vocabulary(
            {**self.scope.symbols, **variables}, refusal, coined or {}, variables.get("x")
        )
        tree = as_differences(parse(text, self.scope, vocabulary), self.scope)
        if tree.shape:
            raise GraderError(
                f"'{text}' is {shape_words(tree.shape)}, and one function is needed. Take one entry."
            )
        for name in self.scope.symbols.keys() & variables.keys():
            if variables[name] in leaves_of(tree):
                self.scope.doubt(f"{name} is both a variable here and a parameter. Rename the parameter.")
        check_rates(tree, text, self.scope)
        self.scope.trees.append(tree)
        return tree

    def read(self, text: str) -> Any:
        """Read one function into SymPy."""
        return self.in_sympy(self.parse(text))

    def in_sympy(self, tree: Node, coined: Mapping[Node, Any] | None = None) -> Any:
        """Convert a tree. `coined` gives what stands in SymPy for each name that the author invented."""
        return to_sympy(tree, lambda leaf: coined[leaf] if coined and leaf in coined else self._symbol(leaf))

    def _symbol(self, leaf: Leaf) -> Any:
        if isinstance(leaf, Name):
            name = leaf.name
        else:
            name = self._numbers.setdefault(leaf, f"_{len(self._numbers)}")
        self._meanings.setdefault(name, leaf)
        return sp.Symbol(name, real=True)

    def entry(self, name: str, step: str, places: tuple[int, ...], kind: Dimension) -> Any:
        """Return a symbol for one entry of a step, such as a node's coordinate."""
        shape = tuple(place + 1 for place in places)
        dimensions = dimensions_of([NUMBER if self.is_bare else kind] * math.prod(shape), shape)
        whole = Name(dimensions, step, Source.STEP)
        self._meanings[name] = operation(Operator.ENTRY, whole, detail=places) if places else whole
        return sp.Symbol(name, real=True)

    def tree(self, expression: Any) -> Node:
        """Convert an expression back from SymPy."""
        if expression not in self._trees:
            self._trees[expression] = from_sympy(expression, self._meanings.__getitem__)
        return self._trees[expression]
