"""Valid problem files that nobody picked. Each is stable by construction, whatever the product says of it."""

import itertools
import math
import random
from dataclasses import dataclass

from grader import limits
from tests.helpers import toml

POUND, INCH = 4.4482216152605, 0.0254
FOOT, BTU_PER_HOUR, RANKINE = 12 * INCH, 1055.05585262 / 3600, 5 / 9
# How an author may write each kind of value, with the size of that unit in SI: two metric ways and a US one.
SPELLINGS = {
    "length": [("m", 1), ("mm", 1e-3), ("in", INCH)],
    "area": [("m^2", 1), ("mm^2", 1e-6), ("in^2", INCH**2)],
    "inertia": [("m^4", 1), ("cm^4", 1e-8), ("in^4", INCH**4)],
    "force": [("N", 1), ("kN", 1e3), ("lb", POUND)],
    "per length": [("N/m", 1), ("N/mm", 1e3), ("lb/ft", POUND / FOOT)],
    "moment": [("N*m", 1), ("kN*m", 1e3), ("kip*ft", 1e3 * POUND * FOOT)],
    "stress": [("Pa", 1), ("MPa", 1e6), ("psi", POUND / INCH**2)],
    "mass": [("kg", 1), ("g", 1e-3), ("lb*s^2/in", POUND / INCH)],
    "density": [("kg/m^3", 1), ("g/cm^3", 1e3), ("lb*s^2/in^4", POUND / INCH**4)],
    "gravity": [("m/s^2", 1), ("mm/s^2", 1e-3), ("ft/s^2", FOOT)],
    "expansion": [("1/K", 1), ("1/degC", 1), ("1/degF", 1 / RANKINE)],
    "warming": [("K", 1), ("degC", 1), ("degF", RANKINE)],
    "temperature": [("K", 1), ("degC", 1), ("degF", RANKINE)],
    "conductivity": [("W/(m*K)", 1), ("W/(cm*K)", 100), ("Btu/(hr*ft*degF)", BTU_PER_HOUR / FOOT / RANKINE)],
    "film": [("W/(m^2*K)", 1), ("W/(cm^2*K)", 1e4), ("Btu/(hr*ft^2*degF)", BTU_PER_HOUR / FOOT**2 / RANKINE)],
    "flux": [("W/m^2", 1), ("W/cm^2", 1e4), ("Btu/(hr*ft^2)", BTU_PER_HOUR / FOOT**2)],
    "generation": [("W/m^3", 1), ("kW/m^3", 1e3), ("Btu/(hr*ft^3)", BTU_PER_HOUR / FOOT**3)],
    "heat": [("W", 1), ("kW", 1e3), ("Btu/hr", BTU_PER_HOUR)],
    "number": [("", 1)] * 3,
}
ZEROS = {"degC": 273.15, "degF": 459.67 * RANKINE}


class Author:
    """Draws values in SI, and writes each as a parameter or a constant in units of their own liking."""

    def __init__(self, seed, bare):
        self.random, self.bare, self.parameters = random.Random(seed), bare, {}
        self.habit = self.random.choice([0, 1, 2, None])

    def chance(self, share):
        return self.random.random() < share

    def some(self, items, share):
        return [item for item in items if self.chance(share)]

    def count(self, least, usual, most):
        return self.random.randint(least, most if self.chance(0.04) else usual)

    def value(self, kind, low, high, signed=False):
        si = self.random.uniform(low, high) * (self.random.choice([1, -1]) if signed else 1)
        unit, size = SPELLINGS[kind][self.random.randrange(3) if self.habit is None else self.habit]
        unit, size = ("", 1) if self.bare else (unit, size)
        shown = float(f"{(si - (ZEROS.get(unit, 0) if kind == 'temperature' else 0)) / size:.3g}")
        if len(self.parameters) >= 8 or (self.parameters and self.chance(0.3)):
            return f"{shown} {unit}".strip()
        name = f"p{len(self.parameters) + 1}"
        choices = [float(f"{shown * factor:.3g}") for factor in (1, 1.05, 1.1)]
        self.parameters[name] = {"value": f"{shown} {unit}".strip(), "choices": choices}
        return name

    def values(self, share, **kinds):
        return {key: self.value(*kinds[key]) for key in self.some(kinds, share)}

    def numbering(self, count):
        """The number of each node, from the first drawn to the last."""
        numbers = list(range(1, count + 1))
        return self.random.sample(numbers, count) if self.chance(0.5) else numbers

    def either_way(self, nodes):
        return nodes[::-1] if self.chance(0.3) else nodes


def _by_number(numbers, coordinates):
    return [coordinate for _, coordinate in sorted(zip(numbers, coordinates, strict=True))]


def _stations(author, count):
    unit = author.value("length", 0.2, 2)
    steps = itertools.accumulate([0] + [author.random.choice([1, 1, 1.5, 2]) for _ in range(count - 1)])
    return unit, list(steps)


def _times(factor, unit):
    return f"{unit} * {factor:g}" if factor else 0


def _solve(author, *more):
    solve = author.random.choice(["static"] * 4 + ["modes"] * 2 + ["matrices", *more])
    table = {"solve": solve}
    if solve in ("modes", "mass") or (solve == "matrices" and author.chance(0.5)):
        table["mass"] = author.random.choice(["consistent", "lumped"])
    if solve == "modes" and author.chance(0.5):
        table["modes"] = author.random.randint(1, 5)
    return table


def _masses(author, model, numbers):
    if "mass" in model and "gravity" not in model:
        model["masses"] = [
            {"node": node, "mass": author.value("mass", 1, 50)} for node in author.some(numbers, 0.2)
        ]


def _member(author, model, nodes, may_be_spring):
    if may_be_spring and author.chance(0.25):
        return {"nodes": nodes, "k": author.value("per length", 1e7, 1e8)}
    member = {"nodes": nodes, "E": author.value("stress", 7e10, 2e11), "A": author.value("area", 2e-4, 2e-3)}
    if author.chance(0.2):
        member["A"] = [member["A"], author.value("area", 2e-4, 2e-3)]
    if "mass" in model or "gravity" in model:
        member["rho"] = author.value("density", 2000, 8000)
    if author.chance(0.2):
        member |= {"alpha": author.value("expansion", 1e-5, 2e-5), "dT": author.value("warming", 5, 60, True)}
    return member


def _weight(author, model):
    if model["solve"] != "modes" and author.chance(0.25):
        model["gravity"] = author.value("gravity", 9.8, 9.81)


def _perhaps_tapered(author, model, numbers, unit, **kinds):
    """The same supports and loads on equal elements, whose values are said once."""
    if numbers != sorted(numbers) or author.chance(0.7):
        return model
    length = _times(len(numbers), unit)
    shared = {key: value for key, value in model.pop("elements")[0].items() if key != "nodes"}
    for key, kind in kinds.items():
        first, second = author.value(*kind), author.value(*kind)
        shared[key] = author.random.choice([[first, second], f"{first} * (1 + x / ({length}))"])
    return model | shared | {"nodes": {"to": length, "elements": len(numbers) - 1}}


def bar(author):
    model, count = _solve(author), author.count(2, 6, limits.NODES)
    _weight(author, model)
    (unit, x), numbers = _stations(author, count), author.numbering(count)
    elements, start = [], 0
    while start < count - 1:
        reach = 2 if start + 2 < count and author.chance(0.2) else 1
        x[start + 1] = (x[start] + x[start + 2]) / 2 if reach == 2 else x[start + 1]
        for _ in range(author.random.choice([1, 1, 1, 1, 2])):
            nodes = author.either_way(numbers[start : start + reach + 1])
            elements.append(_member(author, model, nodes, reach == 1))
            if "E" in elements[-1]:
                elements[-1] |= author.values(0.2, q=("per length", 100, 5000, True))
        start += reach
    held = author.random.sample(numbers, author.random.randint(1, min(3, count)))
    if model["solve"] == "modes":
        held = held[1:]
    model |= {
        "nodes": _by_number(numbers, [_times(each, unit) for each in x]),
        "elements": author.random.sample(elements, len(elements)),
        "supports": [
            {"node": node} | author.values(0.2, displacement=("length", 1e-4, 5e-4, True)) for node in held
        ],
        "loads": [
            {"node": node, "force": author.value("force", 1e3, 5e4, True)}
            for node in author.some(numbers, 0.5)
        ],
    }
    if author.chance(0.3):
        del model["nodes"]
        for element in (each for each in elements if "E" in each):
            element["L"] = author.value("length", 0.2, 2)
    _masses(author, model, numbers)
    if "mass" in model and "gravity" not in model and any("k" in each for each in elements):
        model["masses"] = [{"node": node, "mass": author.value("mass", 1, 50)} for node in numbers]
    return model


def heat(author):
    count = author.count(2, 6, limits.NODES)
    (unit, x), numbers = _stations(author, count), author.numbering(count)
    is_wall, elements = author.chance(0.4), []

    def film():
        return {"h": author.value("film", 5, 200), "T_inf": author.value("temperature", 260, 400)}

    for start in range(count - 1):
        for _ in range(1 if is_wall else author.random.choice([1, 1, 1, 1, 2])):
            element = {
                "nodes": author.either_way(numbers[start : start + 2]),
                "k": author.value("conductivity", 5, 200),
            }
            element |= author.values(0.25, generation=("generation", 10, 1000))
            if not is_wall:
                element["A"] = author.value("area", 1e-2, 1e-1)
                if author.chance(0.4):
                    element |= film() | {"perimeter": author.value("length", 0.01, 0.1)}
            elements.append(element)
    ends = author.either_way([numbers[0], numbers[-1]])

    def held():
        return {"temperature": author.value("temperature", 270, 900)}

    kinds = [
        held,
        film,
        lambda: {"flux": author.value("flux", 10, 200)},
        lambda: film() | author.values(0.7, flux=("flux", 10, 200, True), heat=("heat", 1, 5, True)),
    ]
    boundaries = [{"node": ends[0]} | author.random.choice(kinds[:2])()]
    boundaries += [{"node": node} | author.random.choice(kinds)() for node in author.some(ends[1:], 0.8)]
    boundaries += [
        {"node": node} | (held() if author.chance(0.4) else {"heat": author.value("heat", 1, 5)})
        for node in author.some(numbers[1:-1], 0.2)
    ]
    model = {
        "nodes": _by_number(numbers, [_times(each, unit) for each in x]),
        "elements": author.random.sample(elements, len(elements)),
        "boundaries": author.random.sample(boundaries, len(boundaries)),
    }
    return _perhaps_tapered(author, model, numbers, unit, k=("conductivity", 5, 200))


def beam(author):
    model, count = _solve(author), author.count(2, 5, limits.NODES)
    if model["solve"] == "modes":
        count = max(count, 4)
    (unit, x), numbers = _stations(author, count), author.numbering(count)
    elements = []
    for start in range(count - 1):
        element = {"nodes": author.either_way(numbers[start : start + 2])}
        element["E"] = author.value("stress", 7e10, 2e11)
        element["I"] = author.value("inertia", 2e-5, 2e-4)
        if "mass" in model:
            element |= {"A": author.value("area", 2e-3, 1e-2), "rho": author.value("density", 2000, 8000)}
        if author.chance(0.4):
            first, second = (author.value("per length", 1e3, 2e4, True) for _ in "ij")
            element["w"] = author.random.choice([first, first, [first, second], [0, second]])
        elements.append(element)
    # Two restraints make a beam stable, and a long one needs props to keep its equations sound.
    first, second = author.random.sample(numbers, 2)
    kinds = dict.fromkeys(numbers[8::8], "roller") | author.random.choice(
        [
            {first: "clamped"},
            {first: "pin", second: "roller"},
            {first: "simple", second: "simple"},
            {first: "fixed", second: author.random.choice(["fixed", "roller", "guided", "free", "spring"])},
            {first: "guided", second: author.random.choice(["pin", "spring"])},
            {first: "spring", second: author.random.choice(["pin", "spring"])},
            {first: "hinge"},
        ]
    )
    supports, springs = [], []
    for node, kind in kinds.items():
        if kind == "spring":
            springs.append({"node": node, "k": author.value("per length", 1e6, 1e7)})
            continue
        if kind == "hinge":
            springs.append({"node": node, "k_theta": author.value("moment", 1e6, 1e7)})
        supports.append({"node": node, "type": "pin" if kind == "hinge" else kind})
        supports[-1] |= author.values(0.1, v=("length", 1e-3, 5e-3, True), theta=("number", 1e-3, 2e-3, True))
    loads = [
        {"node": node}
        | author.values(0.6, force=("force", 1e3, 5e4, True), moment=("moment", 1e3, 5e4, True))
        for node in author.some(numbers, 0.6)
    ]
    model |= {
        "nodes": _by_number(numbers, [_times(each, unit) for each in x]),
        "elements": author.random.sample(elements, len(elements)),
        "supports": supports,
        "springs": springs,
        "loads": loads,
    }
    _masses(author, model, numbers)
    return _perhaps_tapered(
        author, model, numbers, unit, I=("inertia", 2e-5, 2e-4), w=("per length", 1e3, 2e4)
    )


def _grid(author, columns, rows, inner=0):
    """A skewed grid cut into triangles: the coordinates by number, the numbers by place, the triangles."""
    unit, places = author.value("length", 0.2, 2), list(itertools.product(range(columns), range(rows)))
    number = dict(zip(places, author.numbering(len(places)), strict=True))
    shifts = [0, 0, 0.1, 0.25]
    points = [
        [
            _times(inner + column + author.random.choice(shifts), unit),
            _times(row + author.random.choice(shifts), unit),
        ]
        for column, row in places
    ]
    triangles = []
    for column, row in itertools.product(range(columns - 1), range(rows - 1)):
        a, b, c, d = (number[column + i, row + j] for i, j in ((0, 0), (1, 0), (1, 1), (0, 1)))
        triangles += author.random.choice([[[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]]])
    return _by_number(list(number.values()), points), number, triangles


def _shape(author, inner=0):
    rows = author.count(2, 2, 5)
    columns = author.count(2, 3, limits.NODES // 5 if rows <= 3 else 14)
    nodes, number, triangles = _grid(author, columns, rows, inner)
    if len(nodes) == 4 and author.chance(0.5):
        corners = triangles[0]
        nodes, triangles = [nodes[node - 1] for node in corners], [[1, 2, 3]]
        return nodes, triangles, (1, 2)
    return nodes, triangles, (number[0, 0], number[columns - 1, 0])


def _hold_and_load(author, model, pin, roller):
    """The second support stands beside the first along x, so holding it in y stops the turning."""
    moved = ("length", 1e-4, 5e-4, True)
    supports = [{"node": pin}, {"node": roller, "fix": author.random.choice(["y", "xy"])}]
    model["supports"] = [each | author.values(0.1, v=moved) for each in supports]
    force = ("force", 1e3, 5e4, True)
    model["loads"] = [
        {"node": node} | author.values(0.7, fx=force, fy=force)
        for node in author.some(range(1, len(model["nodes"]) + 1), 0.4)
    ]


def truss(author):
    model = _solve(author)
    _weight(author, model)
    model["nodes"], triangles, held = _shape(author)
    sides = sorted({tuple(sorted(pair)) for each in triangles for pair in itertools.combinations(each, 2)})
    model["elements"] = [
        _member(author, model, author.either_way(list(side)), index > 2) for index, side in enumerate(sides)
    ]
    _hold_and_load(author, model, *held)
    _masses(author, model, range(1, len(model["nodes"]) + 1))
    return model


def plane(author, is_ring=False):
    model = _solve(author, "stress", "mass")
    _weight(author, model)
    model["nodes"], triangles, held = _shape(author, author.random.choice([0, 1, 3]) if is_ring else 0)
    model["elements"] = []
    for corners in triangles:
        turn = author.random.randrange(3)
        element = {"nodes": author.either_way(corners[turn:] + corners[:turn])}
        if author.chance(0.15):
            element |= {
                "alpha": author.value("expansion", 1e-5, 2e-5),
                "dT": author.value("warming", 5, 60, True),
            }
        model["elements"].append(element)
    model |= {"E": author.value("stress", 7e10, 2e11), "nu": author.value("number", 0.2, 0.35)}
    if not is_ring:
        model |= {
            "plane": author.random.choice(["stress", "strain"]),
            "t": author.value("length", 0.005, 0.02),
        }
    if "mass" in model or "gravity" in model:
        model["rho"] = author.value("density", 2000, 8000)
    if model["solve"] == "stress":
        model["displacements"] = [
            [author.value("length", 1e-5, 1e-4, True) if author.chance(0.7) else 0 for _ in "uv"]
            for _ in model["nodes"]
        ]
        return model
    _hold_and_load(author, model, *held)
    sides = [sorted(pair) for each in triangles for pair in itertools.combinations(each, 2)]
    traction = ("stress", 1e6, 2e7, True) if is_ring or author.chance(0.6) else ("per length", 1e4, 1e5, True)
    model["edges"] = [
        {"nodes": author.either_way(side)} | author.values(0.5, pressure=traction, tx=traction, ty=traction)
        for side in author.some([side for side in sides if sides.count(side) == 1], 0.25)
    ]
    _masses(author, model, range(1, len(model["nodes"]) + 1))
    return model


def quadrilateral(author):
    unit, turn = author.value("length", 0.02, 2), author.random.uniform(0, math.tau)
    angles = [turn + corner * math.pi / 2 + author.random.uniform(-0.4, 0.4) for corner in range(4)]
    return {
        "nodes": [
            [_times(round(2 + 2 * each(angle), 1), unit) for each in (math.cos, math.sin)] for angle in angles
        ],
        "xi": author.value("number", 0, 0.9, True),
        "eta": author.random.choice([0, 1, -1, author.value("number", 0, 0.9, True)]),
    }


FAMILIES = {
    "bar": bar,
    "heat": heat,
    "beam": beam,
    "truss": truss,
    "plane": plane,
    "axisymmetric": lambda author: plane(author, is_ring=True),
    "quadrilateral": quadrilateral,
}


@dataclass
class RandomProblem:
    analysis: str
    model: dict
    parameters: dict
    random: random.Random

    @classmethod
    def of(cls, seed, bare=False):
        analysis, author = list(FAMILIES)[seed % len(FAMILIES)], Author(seed, bare)
        return cls(analysis, FAMILIES[analysis](author), author.parameters, author.random)

    def write(self, path, units=None, parts=None):
        table = {"title": "A random model", "analysis": self.analysis, "parameters": self.parameters}
        manual = {"id": "why", "manual": True, "prompt": "Why?", "explanation": "Because."}
        table |= {"model": self.model, "parts": [{"step": step} for step in parts] if parts else [manual]}
        table |= {"units": units} if units else {}
        path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in table.items()), "utf-8")
        return path
