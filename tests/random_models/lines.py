"""Bars, shafts, walls and beams."""

import itertools
import random

from grader import limits
from tests.random_models.pieces import add_masses, add_weight, by_number, one_member, solve_table, times


def stations(author, count):
    unit = author.value("length", 0.2, 2)
    steps = itertools.accumulate([0] + [author.random.choice([1, 1, 1.5, 2]) for _ in range(count - 1)])
    return unit, list(steps)


def _perhaps_tapered(author, model, numbers, unit, **kinds):
    """The same supports and loads on equal elements, whose values are said once."""
    if numbers != sorted(numbers) or author.chance(0.7):
        return model
    length = times(len(numbers), unit)
    shared = {key: value for key, value in model.pop("elements")[0].items() if key not in ("nodes", "hinge")}
    for key, kind in kinds.items():
        first, second = author.value(*kind), author.value(*kind)
        shared[key] = author.random.choice([[first, second], f"{first} * (1 + x / ({length}))"])
    return model | shared | {"nodes": {"to": length, "elements": len(numbers) - 1}}


def _perhaps_varying(model, keys):
    """Some values as functions of x, under either rule. A stream of its own leaves the rest as it was."""
    own = random.Random(str(model))
    if isinstance(model.get("nodes"), dict) and own.random() < 0.5:
        return model | {"varying": "integrated"}
    if not isinstance(model.get("nodes"), list) or own.random() < 0.5:
        return model
    whole = f"({max(filter(None, model['nodes']), key=lambda x: float(x.rpartition('*')[2]))})"
    shapes = ["(1 + x / {0})", "(1 + (x / {0})^2)", "(2 - exp(-x / {0}))"]
    for element in model["elements"]:
        for key in keys.split():
            if isinstance(element.get(key), str) and own.random() < 0.5:
                element[key] = f"({element[key]}) * {own.choice(shapes).format(whole)}"
    return model | ({"varying": "integrated"} if own.random() < 0.7 else {})


def _is_spring(model, element):
    return "k" in element and "boundaries" not in model


def _perhaps_with_a_point(model):
    """A point inside an element that has no other beside it. It too has a stream of its own."""
    own = random.Random(f"point {model}")
    if model.get("solve", "static") != "static" or not isinstance(model.get("nodes"), list):
        return model
    spans = [
        {each["nodes"][0], each["nodes"][-1]} for each in model["elements"] if not _is_spring(model, each)
    ]
    alone = [sorted(span) for span in spans if spans.count(span) == 1]
    if not alone or own.random() < 0.4:
        return model
    ends = zip((0.3, 0.7), (model["nodes"][node - 1] for node in own.choice(alone)), strict=True)
    return model | {"at": " + ".join(f"{share} * {x}" for share, x in ends if x)}


def _perhaps_by_energy(model):
    is_plain = all(len(each["nodes"]) == 2 and "dT" not in each for each in model["elements"])
    has_gap = any("gap" in support for support in model["supports"])
    suits = model["solve"] == "static" and is_plain and not has_gap and "penalty" not in model
    return (
        model | {"method": "energy"} if suits and random.Random(f"energy {model}").random() < 0.7 else model
    )


def inner_load(author, unit):
    return {
        "P": author.value("force", 1e3, 5e4, True),
        "a": times(author.random.choice([0.25, 0.5, 0.6]), unit),
    }


def _bar_extras(author, model, numbers, held, unit):
    for element in author.some(model["elements"], 0.2):
        if "E" in element and numbers.index(element["nodes"][0]) < numbers.index(element["nodes"][-1]):
            element |= inner_load(author, unit)
    if numbers[-1] not in held and author.chance(0.3):
        model["supports"].append({"node": numbers[-1], "gap": author.value("length", 1e-5, 3e-4)})
    if author.chance(0.2):
        model["penalty"] = 1e4


def bar(author):
    model, count = solve_table(author), author.count(2, 6, limits.NODES)
    add_weight(author, model)
    (unit, x), numbers = stations(author, count), author.numbering(count)
    elements, start = [], 0
    while start < count - 1:
        reach = 2 if start + 2 < count and author.chance(0.2) else 1
        x[start + 1] = (x[start] + x[start + 2]) / 2 if reach == 2 else x[start + 1]
        for _ in range(author.random.choice([1, 1, 1, 1, 2])):
            nodes = author.either_way(numbers[start : start + reach + 1])
            elements.append(one_member(author, model, nodes, reach == 1))
            if "E" in elements[-1]:
                elements[-1] |= author.values(0.2, q=("per length", 100, 5000, True))
                if "q" in elements[-1] and author.chance(0.4):
                    elements[-1]["q"] = [elements[-1]["q"], author.value("per length", 100, 5000, True)]
        start += reach
    held = author.random.sample(numbers, author.random.randint(1, min(3, count)))
    if model["solve"] == "modes":
        held = held[1:]
    model |= {
        "nodes": by_number(numbers, [times(each, unit) for each in x]),
        "elements": author.random.sample(elements, len(elements)),
        "supports": [
            {"node": node} | author.values(0.2, displacement=("length", 1e-4, 5e-4, True)) for node in held
        ],
        "loads": [
            {"node": node, "force": author.value("force", 1e3, 5e4, True)}
            for node in author.some(numbers, 0.5)
        ],
    }
    if model["solve"] == "static":
        _bar_extras(author, model, numbers, held, unit)
    if author.chance(0.3) and not any("P" in each for each in elements):
        del model["nodes"]
        for element in (each for each in elements if "E" in each):
            element["L"] = author.value("length", 0.2, 2)
    add_masses(author, model, numbers)
    if "mass" in model and "gravity" not in model and any("k" in each for each in elements):
        model["masses"] = [{"node": node, "mass": author.value("mass", 1, 50)} for node in numbers]
    return _perhaps_by_energy(_perhaps_with_a_point(_perhaps_varying(model, "E A rho alpha q")))


def heat(author):
    count = author.count(2, 6, limits.NODES)
    (unit, x), numbers = stations(author, count), author.numbering(count)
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
        "nodes": by_number(numbers, [times(each, unit) for each in x]),
        "elements": author.random.sample(elements, len(elements)),
        "boundaries": author.random.sample(boundaries, len(boundaries)),
    }
    model = _perhaps_tapered(author, model, numbers, unit, k=("conductivity", 5, 200))
    return _perhaps_with_a_point(_perhaps_varying(model, "k A h perimeter generation"))


def beam(author):
    model, count = solve_table(author), author.count(2, 5, limits.NODES)
    if model["solve"] == "modes":
        count = max(count, 4)
    (unit, x), numbers = stations(author, count), author.numbering(count)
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
        if element["nodes"] == numbers[start : start + 2] and author.chance(0.2):
            element |= inner_load(author, unit)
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
    if list(kinds.values()).count("fixed") == 2 and "mass" not in model:
        low, high = sorted(map(numbers.index, (first, second)))
        elements[low] |= {"nodes": numbers[low : low + 2], "hinge": "end" if high > low + 1 else "start"}
    if author.chance(0.3):
        model["c"] = author.value("length", 0.05, 0.2)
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
        "nodes": by_number(numbers, [times(each, unit) for each in x]),
        "elements": author.random.sample(elements, len(elements)),
        "supports": supports,
        "springs": springs,
        "loads": loads,
    }
    add_masses(author, model, numbers)
    model = _perhaps_tapered(
        author, model, numbers, unit, I=("inertia", 2e-5, 2e-4), w=("per length", 1e3, 2e4)
    )
    return _perhaps_with_a_point(_perhaps_varying(model, "E I A rho w"))


def shaft(author):
    count = author.count(2, 5, limits.NODES)
    (unit, x), numbers, elements = stations(author, count), author.numbering(count), []
    for start in range(count - 1):
        element = {
            "nodes": author.either_way(numbers[start : start + 2]),
            "G": author.value("stress", 3e10, 8e10),
        }
        if author.chance(0.2):
            element["J"] = author.value("inertia", 1e-6, 1e-5)
        else:
            element |= {"d": author.value("length", 0.06, 0.1)} | author.values(
                0.3, bore=("length", 0.02, 0.04)
            )
        elements.append(element | author.values(0.2, m=("force", 100, 900, True)))
    held = author.random.sample(numbers, author.random.randint(1, 2))
    model = {
        "nodes": by_number(numbers, [times(each, unit) for each in x]),
        "elements": elements,
        "supports": [
            {"node": node} | author.values(0.2, twist=("angle", 0.002, 0.01, True)) for node in held
        ],
        "loads": [
            {"node": node, "torque": author.value("moment", 200, 2000, True)}
            for node in author.some(numbers, 0.6)
        ],
    }
    return _perhaps_with_a_point(_perhaps_varying(model, "G d J m"))
