"""A solution as a graph of named steps. Keys, solutions, marking and vetting all read it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum, auto
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from grader.expressions.tree import Node
from grader.fem.system import Array
from grader.graph.links import Links
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.units.dimensions import NUMBER, Dimension
from grader.units.systems import UnitSystem

if TYPE_CHECKING:
    from grader.graph.algebra import Algebra
    from grader.graph.cases.case import Case, Compared
    from grader.graph.conversion import Conversion
    from grader.graph.values import Values, Variant

Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]
Compute = Callable[["Values"], Array]
# Replaces the named steps. Each function may read the value that its step would have had.
Edits = Mapping[str, Compute]
Explain = Callable[["Variant"], Iterable[Block]]

# The part of a title that explains it: a bracket, or a clause after a comma that names no element.
_EXPLANATION = re.compile(r",(?! element).*| \(.*")


def multiple(factor: Array | float, name: str) -> Compute:
    """Return an edit that multiplies a step by a factor, which is what many mistakes come to."""
    return lambda values: factor * values[name]


def throughout(condition: Any) -> Mask:
    """Say for each variant whether a condition of shape (variants, ...) holds at every entry."""
    return np.asarray(np.reshape(condition, (len(condition), -1)).all(axis=1))


def anywhere(condition: Any) -> Mask:
    """Say for each variant whether a condition of shape (variants, ...) holds at any entry."""
    return np.asarray(np.reshape(condition, (len(condition), -1)).any(axis=1))


class Section(Enum):
    """The headings of a worked solution, in order."""

    MESH = "Model"
    ELEMENTS = "Element matrices"
    ASSEMBLY = "Assembly"
    SUPPORTS = "Boundary conditions"
    SOLVING = "Solving the equations"
    RESULTS = "Results"
    OWN = "Calculation"
    CHECK = "Check"


@dataclass(frozen=True)
class Passage:
    """A part of a worked solution. `Graph.tell` says what its fields mean."""

    section: Section
    explain: Explain
    finds: Sequence[str] = ()
    uses: Sequence[str] = ()
    heading: str = ""


@dataclass(frozen=True)
class Reference:
    """What a step would be without the method's approximation, and why the two differ or agree."""

    reason: str
    values: Array | None = None  # in SI; None if the step is exact, or if nothing better is known
    source: str = ""  # the sentence that says where the values come from
    method: str = "Finite elements"  # the title of the values that are compared with them
    symbol: str = ""  # of the quantity itself, where the step's symbol means only its approximation
    working: Sequence[Block] = ()  # the lines that find the values, where a closed form gives them
    stated: Array | None = None  # the values in SI, where the reason states them and no table is wanted
    # What the method finds, where `values` are those of a simpler problem. `stated` then has the true ones.
    found: Array | None = None


class Match(Enum):
    """What it means for an answer to equal a step."""

    ENTRIES = auto()
    ANY_ORDER = auto()
    MODE = auto()  # any scale or sign
    TEMPERATURE = auto()  # a level, judged against the span of temperatures
    AXIS = auto()  # an angle, give or take half a turn


class Role(Enum):
    """What a step is to the solver and the marker, which never go by its name. One step has each role."""

    LENGTHS = auto()  # the length of each element
    SPAN = auto()  # a typical length, by which entries of different dimensions are compared
    DATUM = auto()  # where the temperature scale of the equations starts, in kelvin
    STIFFNESS = auto()  # the matrix of the equations that are solved
    PENALTY = auto()  # the stiffness that ties a held freedom to its known value


def authored(label: str) -> str:
    """Return the name in the graph of a step that an author has named. No family can use such a name."""
    return f"author's {label}"


@dataclass(frozen=True)
class Law:
    """Something that every sound value of a step obeys, with what to tell a student whose answer does not.

    `holds` is given the key and the answers, in SI and in the step's shape, and returns a truth value for
    each variant. An entry that was left out has the key's value. A law that the key breaks is ignored.
    """

    holds: Callable[["Values", Array], Any]
    sentence: str


@dataclass(frozen=True, eq=False)
class Step:
    """A pure function of parameters and earlier steps, in SI. A step that has a title can be asked."""

    name: str
    compute: Compute
    dimension: Dimension | Sequence[Dimension] = NUMBER  # one for all entries, or one each, row by row
    match: Match = Match.ENTRIES
    held: Sequence[int] = ()  # freedoms that an answer may leave out
    prescribed: bool = False  # whether the held entries are given data
    full_size: tuple[int, Sequence[int]] | None = None  # size and places, for answers padded with zeros
    scale: Compute | None = None  # what a zero is judged against; for a temperature, the given ones
    terms: Compute | None = None  # the size of the terms of each entry, where they may nearly cancel
    forms: Sequence[Compute] = ()  # what other methods write for it; NaN is an entry that they leave out
    senses: Sequence[str] = ()  # the word for the positive direction of each row
    column_senses: Sequence[str] = ()
    rule: str = ""  # shared by siblings, such as the stiffness matrices of the elements
    repeats_only: Sequence[str] = ()  # if given, only these formulas' wrong factors excuse the same one here
    element: int = 0  # which sibling it is
    routes: Sequence[Compute] = ()  # other sound ways to the same value, for follow-through
    # The linear equations that its entries satisfy, as coefficients (variants, equations, entries) and
    # right-hand sides (variants, equations). An entry that was found from one of them follows through.
    equations: Callable[["Values"], tuple[Array, Array]] | None = None
    restated: Sequence[int] = ()  # the flat places of entries that only repeat the question
    laws: Sequence[Law] = ()
    tree: Node | None = None  # its formula, where it has one
    case: str = ""  # the name of the case that it belongs to, unless all the cases share it
    place: int = 0  # of an author's step, among the others in the file
    # The unit area or thickness that it is worked for, where an answer's unit may say "per m²".
    per: tuple[Dimension, float] | None = None
    uses_scale: bool = False  # a load that depends on where the temperature scale starts
    # The factor that takes a mode from unit modal mass in SI to unit modal mass in the problem's units.
    magnified: float = 1.0
    is_per_radian: bool = False  # the working says so after the unit, in which a radian counts as 1
    own_unit: str = ""  # the unit that an author chose for it
    own_noun: str = ""  # what a sentence calls it, where its title would not do
    entry_of: tuple[str, int] | None = None  # the step and flat index that it is one entry of
    equals: Compute | None = None  # for a mode, a basis of the modes that share its frequency
    # Refuses a unit in which the key would be in doubt. It is given None for the step's own.
    check_unit: Callable[[str | None], None] | None = None
    zero: float = 0.0  # in kelvin, of a level whose values are numbers on a scale that starts there
    role: Role | None = None
    may_be_diagonal: bool = False  # a diagonal answer is a real attempt, as a lumped mass matrix is
    label: str = ""  # what files and messages call it, which by default is its name
    gives_way: bool = False  # an author's step may take its label, which stored problems were free to use
    # The graph fills in the rest.
    units: UnitSystem = field(default_factory=UnitSystem)
    title: str = ""
    symbol: str = ""
    rows: Sequence[str] = ()  # the labels also give the shape
    columns: Sequence[str] = ()
    entry_noun: str = ""  # where its labels name what the entries go with, and not the entries

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(labels) for labels in (self.rows, self.columns) if labels)

    @property
    def size(self) -> int:
        return max(len(self.rows), 1) * max(len(self.columns), 1)

    @property
    def whole(self) -> str:
        """The name of the step, or of the step that it is one entry of."""
        return self.entry_of[0] if self.entry_of else self.name

    @property
    def noun(self) -> str:
        """The title without its explanation, for use inside a sentence."""
        return self.own_noun or _EXPLANATION.sub("", self.title)

    @cached_property
    def dimensions(self) -> list[Dimension]:
        """The dimension of each entry, row by row."""
        if isinstance(self.dimension, Dimension):
            return [self.dimension] * self.size
        return list(self.dimension)

    @property
    def unit(self) -> str:
        """The unit in which the step is asked, unless a part names another."""
        return self.own_unit or self.system_unit

    @cached_property
    def system_unit(self) -> str:
        """The step's unit in the problem's system. It is a list where the entries differ in dimension."""
        kinds = sorted(set(self.dimensions), key=lambda kind: (kind == NUMBER, kind.length))
        if len(kinds) == self.size:
            # Every entry has a unit of its own, so the list follows the order of the entries.
            kinds = self.dimensions
        return ", ".join(dict.fromkeys(map(self.units.name, kinds)))

    @cached_property
    def powers(self) -> Array | None:
        """The power of length in each entry relative to the first, or None if all are the same."""
        powers = np.array([dimension.length for dimension in self.dimensions], dtype=float)
        return powers - powers[0] if np.ptp(powers) else None

    @cached_property
    def kept(self) -> Mask:
        """A flat mask of the entries that are left once the held freedoms are struck out."""
        free = np.isin(np.arange(max(len(self.rows), 1)), self.held, invert=True)
        if self.columns and self.held:
            return np.outer(free, free).ravel()
        return free.repeat(self.size // len(free))

    def show(self, si: Array) -> Array:
        """Convert one variant's value from SI to the problem's units."""
        if isinstance(self.dimension, Dimension):
            return self.units.show(si * self.magnified, self.dimension)
        return si * self.magnified / self.sizes.reshape(si.shape)

    @cached_property
    def conversions(self) -> dict[tuple[str, str | None], "Conversion"]:
        """The conversions found so far, by the unit written and the unit asked."""
        return {}

    @cached_property
    def sizes(self) -> Array:
        """The size in SI of each entry's unit, in the shape of the step."""
        sizes = np.array([self.units.size(dimension) for dimension in self.dimensions])
        return sizes.reshape(self.shape) if self.rows else sizes


@dataclass(frozen=True)
class Formula:
    """A result in symbols, which is marked by equivalence. Its key is a tree for each entry, row by row."""

    title: str
    symbol: str
    shape: tuple[int, int]
    key: Sequence[Node]
    text: str  # the key as a student would type it
    math: str
    symbols: Sequence[str]
    any_order: bool = False
    equivalents: Sequence[Sequence[Node]] = ()  # other right answers, such as either sign of an equation
    derived: Mapping[str, Node] = field(default_factory=dict)  # symbols that stand for a formula of others
    kept: Sequence[int] = ()  # the entries that are left if held freedoms are struck out
    is_entry: bool = False  # of another formula
    asked_as: str = ""  # what a prompt calls it, where its title followed by its symbol would read badly
    step: Step | None = None  # an author's step in numbers. A derivation has a graph of its own for these.
    derivation: Callable[[], "Values"] | None = None  # that graph, where each case has a different one

    @property
    def size(self) -> int:
        return len(self.key)


class Odds(IntEnum):
    """How readily a mistake is believed, where several fit."""

    KNOWN = 0  # written for this family
    CLASSIC = 1
    POSSIBLE = 2
    REMOTE = 3


@dataclass(frozen=True, eq=False)
class Mistake:
    """An error that students make, as edits of the graph. Its lesson says what was done and what is right."""

    name: str
    lesson: str
    edits: Edits
    odds: Odds = Odds.KNOWN
    # For a convention kept throughout, in which the work is sound: how it would write each step.
    view: Callable[[Step, Array], Array] | None = None


@dataclass(frozen=True)
class Requirement:
    """A condition on the values of a variant, with what to tell the author if it is broken."""

    holds: Callable[["Values"], Any]
    complaint: str | Callable[["Variant"], str]
    kind: str = "unrealistic"  # the kind of finding that `check` reports it as

    def broken(self, values: "Values") -> Mask:
        with np.errstate(all="ignore"):
            return ~throughout(self.holds(values))

    def explain(self, variant: "Variant") -> str:
        return self.complaint if isinstance(self.complaint, str) else self.complaint(variant)


@dataclass(eq=False)
class Graph:
    """The steps of one problem, with its worked solution, its likely mistakes and its requirements.

    Steps are added in the order of a hand solution, which is also the order of follow-through.
    """

    units: UnitSystem = field(default_factory=UnitSystem)
    steps: dict[str, Step] = field(default_factory=dict)
    formulas: dict[str, Formula] = field(default_factory=dict)
    story: list[Passage] = field(default_factory=list)
    references: dict[str, Callable[["Variant"], Reference | None]] = field(default_factory=dict)  # by step
    mistakes: list[Mistake] = field(default_factory=list)
    inputs: dict[str, str] = field(default_factory=dict)  # steps that may be misused, with a noun for each
    # The products such as EI that are given alone, each with the steps whose place it takes.
    products: dict[str, Sequence[str]] = field(default_factory=dict)
    unavailable: dict[str, str] = field(default_factory=dict)  # why the data do not give a step, by its label
    requirements: list[Requirement] = field(default_factory=list)  # if broken, there is no solution
    realism: list[Requirement] = field(default_factory=list)  # if broken, the question is a poor one
    advice: list[Requirement] = field(default_factory=list)  # if broken, the author is told
    # Other right ways to work, such as in kelvin.
    conventions: list[Edits] = field(default_factory=list)
    sign_convention: str = ""
    step_conventions: dict[str, str] = field(default_factory=dict)  # each stated only if its step is needed
    figure_redrawn_with: str = ""  # a step whose working draws the figure again, with more on it
    unconverted: Sequence[Dimension] = ()  # of given values that the working uses only as they are given
    base_dimensions: Sequence[Dimension] = ()  # whose units name the system to a reader
    in_si: Edits = field(default_factory=dict)  # the convention in which values are stated in SI
    points: int = 1  # how many variants in a row belong together, as the points of one element do
    links: Links | None = None  # found when first wanted
    suspects: list[Mistake] | None = None  # every mistake that the marker tries, also found when first wanted
    linked: "Graph | None" = None  # the graph that the marker works with, also found when first wanted
    # The graph of a derivation in numbers, evaluated at sample values of its symbols.
    derivation: Callable[[], "Values"] | None = None
    figure: Callable[["Variant"], Drawing] | None = None
    # A small plot of the result, which stands beside those of other cases where they are compared.
    thumbnail: Callable[["Variant"], Drawing] | None = None
    tables: Explain | None = None  # the tables that go with the figure
    effort: Callable[["Values"], Any] | None = None  # how many unknowns must be found together
    # Where the graph joins several cases: these, what is compared, and the passages that come first.
    cases: Sequence["Case"] = ()
    compared: Sequence["Compared"] = ()
    story_of_cases: Callable[["Variant"], Iterable[Passage]] | None = None
    mesh: object = None  # that the family has assembled on, if it has one
    algebra: "Algebra | None" = None  # of a problem that is wholly in symbols
    _names_by_role: dict[Role, str] = field(default_factory=dict, init=False)
    _names_by_label: dict[str, str] = field(default_factory=dict, init=False)

    def add(self, step: Step) -> None:
        step = replace(step, units=self.units, label=step.label or step.name)
        self.steps[step.name] = step
        self.links = None
        if step.role:
            self._names_by_role[step.role] = step.name
        if step.title:
            self._names_by_label[step.label] = step.name

    def with_steps(self, more: Iterable[Step]) -> "Graph":
        """Return a copy that has these steps too, in place of any of the same names."""
        copy = replace(self, steps={}, suspects=None, linked=None)
        for step in (*self.steps.values(), *more):
            copy.add(step)
        return copy

    def name_of(self, role: Role) -> str | None:
        """Return the name of the step that has this role, if there is one."""
        return self._names_by_role.get(role)

    def asked(self, label: str | None) -> Step | None:
        """Return the numeric step that a part asks for by this label, if there is one."""
        name = self._names_by_label.get(label or "")
        return self.steps[name] if name else None

    def give_up(self, label: str) -> None:
        """Free a label for an author's step, if the step that has it gives way."""
        step = self.asked(label)
        if step and step.gives_way:
            self.amend(step.name, title="", label=step.name)
            del self._names_by_label[label]
            self.formulas.pop(label, None)
            self.story[:] = [passage for passage in self.story if label not in passage.finds]

    def withhold(self, name: str, reason: str) -> None:
        """Let a step be neither asked nor worked, and say why to an author who asks for it."""
        label = self.steps[name].label
        self.amend(name, title="")
        self._names_by_label.pop(label, None)
        self.unavailable[label] = reason
        self.story[:] = [passage for passage in self.story if name not in passage.finds]

    def as_given(self, factors: Sequence[str]) -> list[str]:
        """Return the steps of a product, with EI in place of E and I where the model gives only that."""
        names = list(factors)
        for product, own in self.products.items():
            if set(own) <= set(factors):
                names = [product, *(name for name in names if name not in own)]
        return names

    def define(
        self,
        name: str,
        compute: Compute,
        dimension: Dimension | Sequence[Dimension] = NUMBER,
        role: Role | None = None,
    ) -> None:
        """Add a step that cannot be asked until it is presented."""
        self.add(Step(name, compute, dimension, role=role))

    def given(
        self, name: str, expressions: Any, dimension: Dimension = NUMBER, role: Role | None = None
    ) -> None:
        """Add data of the model as a step: an expression, or nested lists of them in which None is zero."""

        def evaluate(values: "Values", item: Any) -> Array:
            if not isinstance(item, list | tuple):
                return values.of(item)
            columns = [evaluate(values, entry) for entry in item]
            return np.stack(columns, axis=1) if columns else np.zeros((values.count, 0))

        self.define(name, lambda values: evaluate(values, expressions), dimension, role)

    def amend(self, name: str, **changes: Any) -> None:
        self.add(replace(self.steps[name], **changes))

    def present(
        self, name: str, title: str, symbol: str, rows: Sequence[str] = (), columns: Sequence[str] = ()
    ) -> None:
        """Give a step its words and symbols, and so let it be asked."""
        self.amend(name, title=title, symbol=symbol, rows=rows, columns=columns)

    def withdraw_numbers(self) -> None:
        """Let only formulas be asked. The steps stay, since they check the formulas and mark them."""
        self._names_by_label.clear()
        for name in list(self.steps):
            self.amend(name, title="")

    def tell(
        self,
        section: Section,
        explain: Explain,
        *,
        finds: Sequence[str] = (),
        uses: Sequence[str] = (),
        heading: str = "",
    ) -> None:
        """Add a passage to a section of the worked solution, under that section's heading or its own.

        A passage that `finds` steps or formulas is printed if an asked part needs one of them, and what it
        `uses` is then needed too. One that finds nothing, such as a check or a plot, is printed if all that
        it `uses` has been worked out.
        """
        self.story.append(Passage(section, explain, finds, uses, heading))

    def mistake(self, name: str, lesson: str, **edits: Compute) -> None:
        """Add a mistake that is known for this family. Each keyword names a step that it changes."""
        self.mistakes.append(Mistake(name, lesson, edits))

    def suspect(self, odds: Odds, name: str, lesson: str, edits: Edits) -> None:
        """Add a mistake of a general kind, one of many that are tried, unless it changes no step."""
        if edits:
            self.mistakes.append(Mistake(name, lesson, edits, odds))

    def known_mistakes(self) -> list[Mistake]:
        return [mistake for mistake in self.mistakes if mistake.odds is Odds.KNOWN]

    def require(self, holds: Callable[["Values"], Any], complaint: str | Callable[["Variant"], str]) -> None:
        """Add a condition without which the model has no solution."""
        self.requirements.append(Requirement(holds, complaint))

    def expect(self, holds: Callable[["Values"], Any], complaint: str, kind: str = "unrealistic") -> None:
        """Add a condition without which a variant makes a poor question."""
        self.realism.append(Requirement(holds, complaint, kind))

    def advise(self, holds: Callable[["Values"], Any], sentence: str) -> None:
        """Have `check` give this sentence as a notice if some variant breaks the condition."""
        self.advice.append(Requirement(holds, sentence))

    def expect_physical(self, holds: Callable[["Values"], Any], complaint: str) -> None:
        """Add a warning about an unrealistic size. A problem without units gets none."""
        if not self.units.is_bare:
            self.expect(holds, complaint)

    def base_units(self) -> list[str]:
        """List the units that name the problem's system to a reader."""
        return [name for name in map(self.units.name, self.base_dimensions) if name]

    def askable(self) -> list[str]:
        """List the labels of the steps and formulas that a part may ask for."""
        return [step.label for step in self.steps.values() if step.title] + list(self.formulas)
