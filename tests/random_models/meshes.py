"""Trusses, frames, solids and fields."""

import itertools
import math
import random

from grader import limits
from tests.random_models.pieces import add_masses, add_weight, by_number, one_member, solve_table, times


def _grid(author, columns, rows, inner=0):
    """A skewed grid cut into triangles: the coordinates by number, the numbers by place, the triangles."""
    unit, places = author.value("length", 0.2, 2), list(itertools.product(range(columns), range(rows)))
    number = dict(zip(places, author.numbering(len(places)), strict=True))
    shifts = [0, 0, 0.1, 0.25]
    points = [
        [
            times(inner + column + author.random.choice(shifts), unit),
            times(row + author.random.choice(shifts), unit),
        ]
        for column, row in places
    ]
    triangles = []
    for column, row in itertools.product(range(columns - 1), range(rows - 1)):
        a, b, c, d = (number[column + i, row + j] for i, j in ((0, 0), (1, 0), (1, 1), (0, 1)))
        triangles += author.random.choice([[[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]]])
    return by_number(list(number.values()), points), number, triangles


def some_shape(author, inner=0):
    rows = author.count(2, 2, 5)
    columns = author.count(2, 3, limits.NODES // 5 if rows <= 3 else 14)
    nodes, number, triangles = _grid(author, columns, rows, inner)
    if len(nodes) == 4 and author.chance(0.5):
        corners = triangles[0]
        nodes, triangles = [nodes[node - 1] for node in corners], [[1, 2, 3]]
        return nodes, triangles, (1, 2)
    return nodes, triangles, (number[0, 0], number[columns - 1, 0])


def hold_and_load(author, model, pin, roller):
    """The second support stands beside the first along x, so holding it in y stops the turning."""
    moved = ("length", 1e-4, 5e-4, True)
    supports = [{"node": pin}, {"node": roller, "fix": author.random.choice(["y", "xy"])}]
    model["supports"] = [each | author.values(0.1, v=moved) for each in supports]
    if model["solve"] == "static" and author.chance(0.25):
        model["supports"][1] = {"node": roller, "angle": author.value("angle", 0.2, 0.7, True)}
    force = ("force", 1e3, 5e4, True)
    model["loads"] = [
        {"node": node} | author.values(0.7, fx=force, fy=force)
        for node in author.some(range(1, len(model["nodes"]) + 1), 0.4)
    ]


def truss(author):
    model = solve_table(author)
    add_weight(author, model)
    model["nodes"], triangles, held = some_shape(author)
    sides = sorted({tuple(sorted(pair)) for each in triangles for pair in itertools.combinations(each, 2)})
    model["elements"] = [
        one_member(author, model, author.either_way(list(side)), index > 2)
        for index, side in enumerate(sides)
    ]
    hold_and_load(author, model, *held)
    add_masses(author, model, range(1, len(model["nodes"]) + 1))
    return model


def paired(author, triangles):
    """Some pairs are joined into the quadrilateral that they were cut from."""
    if len(triangles) == 1 or author.chance(0.5):
        return triangles
    cells = []
    for first, second in zip(triangles[::2], triangles[1::2], strict=True):
        whole = [*first, second[2]] if first[0] == second[0] else [*first[:2], *second[1:]]
        cells += [whole] if author.chance(0.7) else [first, second]
    return cells


def outer_sides(cells):
    sides = [sorted((each[at - 1], node)) for each in cells for at, node in enumerate(each)]
    return [side for side in sides if sides.count(side) == 1]


def turned(author, corners):
    turn = author.random.randrange(len(corners))
    corners = corners[turn:] + corners[:turn]
    return author.either_way(corners) if len(corners) == 3 else corners


def plane(author, is_ring=False):
    model = solve_table(author, "stress", "mass")
    add_weight(author, model)
    model["nodes"], triangles, held = some_shape(author, author.random.choice([0, 1, 3]) if is_ring else 0)
    model["elements"] = []
    cells = triangles if is_ring else paired(author, triangles)
    if not is_ring and author.chance(0.3):
        model["at"] = [author.value("number", 0.1, 0.8, True), 0.5]
    for corners in cells:
        element = {"nodes": turned(author, corners)}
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
    hold_and_load(author, model, *held)
    traction = ("stress", 1e6, 2e7, True) if is_ring or author.chance(0.6) else ("per length", 1e4, 1e5, True)
    model["edges"] = [
        {"nodes": author.either_way(side)} | author.values(0.5, pressure=traction, tx=traction, ty=traction)
        for side in author.some(outer_sides(cells), 0.25)
    ]
    for edge in author.some(model["edges"], 0.4):
        edge["pressure"] = [author.value(*traction), author.random.choice([0, author.value(*traction)])]
    add_masses(author, model, range(1, len(model["nodes"]) + 1))
    if model["solve"] == "static":
        add_point(author, model)
    if is_ring and model["solve"] in ("static", "matrices") and author.chance(0.4):
        model.setdefault("rho", author.value("density", 2000, 8000))
        model["spin"] = author.value("speed", 5, 20)
        model["varying"] = author.random.choice(["centroid", "integrated"])
    return model


def add_point(author, model):
    """The point lies nearer to the first node of its element than to the others."""
    if author.chance(0.4):
        number = author.random.randint(1, len(model["elements"]))
        nodes = model["elements"][number - 1]["nodes"]
        corners = [model["nodes"][node - 1] for node in (nodes[0], *nodes)]
        sums = [" + ".join(f"({corner[axis]})" for corner in corners if corner[axis]) for axis in (0, 1)]
        model["point"] = {"element": number, "at": [f"({each}) / {len(corners)}" for each in sums]}


def quadrilateral(author):
    unit, turn = author.value("length", 0.02, 2), author.random.uniform(0, math.tau)
    angles = [turn + corner * math.pi / 2 + author.random.uniform(-0.4, 0.4) for corner in range(4)]
    return {
        "nodes": [
            [times(round(2 + 2 * each(angle), 1), unit) for each in (math.cos, math.sin)] for angle in angles
        ],
        "xi": author.value("number", 0, 0.9, True),
        "eta": author.random.choice([0, 1, -1, author.value("number", 0, 0.9, True)]),
    }


def frame(author):
    model = {"solve": author.random.choice(["static"] * 5 + ["matrices"])}
    model["nodes"], triangles, (first, second) = some_shape(author)
    # A tree from a clamp is stable, and each further member may be hinged.
    sides = sorted({tuple(sorted(pair)) for each in triangles for pair in itertools.combinations(each, 2)})
    reached, elements = {first}, []
    while len(reached) < len(model["nodes"]):
        side = author.random.choice([each for each in sides if len(reached & set(each)) == 1])
        reached.update(side)
        sides.remove(side)
        elements.append({"nodes": author.either_way(list(side))})
    for side in author.some(sides, 0.4):
        elements.append({"nodes": list(side), "hinge": author.random.choice(["start", "end", "both"])})
    load = ("per length", 1e3, 1e4, True)
    for element in elements:
        element |= {"I": author.value("inertia", 2e-5, 2e-4)} | author.values(0.15, w=load, wx=load, wy=load)
        if author.chance(0.15):
            element |= {"P": author.value("force", 1e3, 5e4, True), "a": author.value("length", 0.05, 0.12)}
    model |= {
        "elements": elements,
        "E": author.value("stress", 7e10, 2e11),
        "A": author.value("area", 2e-3, 1e-2),
    }
    hold_and_load(author, model, first, second)
    model["supports"][0]["type"] = "clamped"
    model["supports"][1]["type"] = (
        "roller" if model["supports"][1].get("fix") != "xy" else author.random.choice(["pin", "fixed"])
    )
    for each in model["loads"]:
        each |= author.values(0.4, moment=("moment", 1e3, 2e4, True))
    return _perhaps_vibrating(author, model)


def _perhaps_vibrating(author, model):
    """The same frame with rigid joints, solved for its modes. A stream of its own leaves the rest alone."""
    own = random.Random(str(model))
    if own.random() < 0.6 or any("angle" in support for support in model["supports"]):
        return model
    for element in model["elements"]:
        element.pop("hinge", None)
    model["supports"] = model["supports"][:1]
    model |= {"solve": "modes", "mass": own.choice(["consistent", "lumped"]), "modes": own.randint(1, 4)}
    model["rho"] = author.value("density", 2000, 8000)
    add_masses(author, model, range(1, len(model["nodes"]) + 1))
    return model


def _field(author):
    nodes, triangles, held = some_shape(author)
    cells = paired(author, triangles)
    return (
        {"nodes": nodes, "elements": [{"nodes": turned(author, each)} for each in cells]},
        outer_sides(cells),
        held,
    )


def heat2d(author):
    model, sides, held = _field(author)

    def film():
        return {"h": author.value("film", 5, 200), "T_inf": author.value("temperature", 260, 400)}

    if author.chance(0.6):
        model |= {"t": author.value("length", 0.01, 0.1)} | (film() if author.chance(0.4) else {})
    for element in model["elements"]:
        element |= {"k": author.value("conductivity", 5, 200)} | author.values(
            0.3, generation=("generation", 10, 1000)
        )
    model["boundaries"] = [
        {"node": node, "temperature": author.value("temperature", 270, 900)} for node in held
    ]
    others = [node for node in range(1, len(model["nodes"]) + 1) if node not in held]
    model["boundaries"] += [
        {"node": node, "heat": author.value("heat", 1, 5)} for node in author.some(others, 0.2)
    ]
    model["edges"] = [
        {"nodes": author.either_way(side)}
        | (film() if author.chance(0.6) else {"flux": author.value("flux", 10, 200, True)})
        for side in author.some(sides, 0.4)
    ]
    for edge in author.some(model["edges"], 0.3):
        edge["flux"] = [0, author.value("flux", 10, 200, True)]
    add_point(author, model)
    return model


def poisson(author):
    """A membrane under pressure."""
    model, sides, held = _field(author)
    model |= {"k": author.value("per length", 1e4, 1e5), "source": author.value("stress", 100, 900, True)}
    model["boundaries"] = [
        {"node": held[0], "value": 0},
        {"node": held[1], "value": author.value("length", 1e-3, 5e-3, True)},
    ]
    model["edges"] = [
        {"nodes": side, "flux": author.value("per length", 10, 90, True)} for side in author.some(sides, 0.3)
    ]
    for edge in author.some(model["edges"], 0.6):
        edge["h"] = author.value("stress", 1e4, 1e5)
        edge |= author.values(0.7, u_inf=("length", 1e-3, 5e-3, True))
    for edge in author.some(model["edges"], 0.4):
        edge["flux"] = [edge["flux"], author.value("per length", 10, 90, True)]
    add_point(author, model)
    return model


def torsion(author):
    model, _, held = _field(author)
    model |= {"outline": list(held), "copies": author.random.choice([1, 4, 8])}
    if author.chance(0.7):
        model |= {"G": author.value("stress", 3e10, 8e10), "torque": author.value("moment", 1e3, 1e5, True)}
    return model
