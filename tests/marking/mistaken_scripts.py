"""Scripts of simulated students who make one mistake and keep to it, worked here without the graph.

Each is for a library problem at its textbook values. Its answers are in SI, in the order of the solution.
"""

from typing import NamedTuple

import numpy as np

from tests.marking.scripts import PAIR

OVERLAP = np.array([[2.0, 1], [1, 2]]) / 6
CELSIUS = 273.15


class Script(NamedTuple):
    problem: str
    words: str  # of the lesson that names its mistake
    answers: dict
    values: dict | None = None


def assembled(pieces, places, size):
    total = np.zeros((size,) * np.ndim(pieces[0]))
    for piece, own in zip(pieces, places, strict=True):
        total[np.ix_(*[own] * total.ndim)] += piece
    return total


def in_line(pieces):
    return assembled(pieces, [[index, index + 1] for index in range(len(pieces))], len(pieces) + 1)


def solve(K, F, known):
    u = np.zeros(len(F))
    u[list(known)] = list(known.values())
    free = [index for index in range(len(F)) if index not in known]
    u[free] = np.linalg.solve(K[np.ix_(free, free)], (F - K @ u)[free])
    return u


def equation(words, p=lambda a, b: (a + b) / 2, load=lambda a, b: [2 * a + b, a + 2 * b]):
    """Solve (xy')' = 4x on 1 to 2. An element from a to b has the load -4L/6 times `load`."""
    ends = [(1, 1.5), (1.5, 2)]
    matrices = [p(a, b) / 0.5 * PAIR for a, b in ends]
    loads = [-np.array(load(a, b)) / 3 for a, b in ends]
    K, F = in_line(matrices), in_line(loads)
    answers = {"ke1": matrices[0], "fe1": loads[0], "K": K, "F": F, "y2": F[1] / K[1, 1]}
    return Script("general-equation", words, answers)


def triangles(nodes, elements, divisor):
    corners = [np.array(nodes)[element] for element in elements]
    sides = [np.roll(points, 1, axis=0) - np.roll(points, -1, axis=0) for points in corners]
    areas = [abs(np.linalg.det(side[:2])) / 2 for side in sides]
    return [side @ side.T / (divisor * area) for side, area in zip(sides, areas, strict=True)], areas


def plate(words, divisor=4, edges=([1, 2], [2, 3]), air=25, film=OVERLAP, share=1 / 3, imposed=()):
    elements = [[0, 1, 2], [4, 0, 2], [4, 2, 3]]
    matrices, areas = triangles([[0, 0], [0.4, 0], [0.4, 0.15], [0.4, 0.3], [0, 0.3]], elements, divisor)
    K = 1.5 * assembled(matrices, elements, 5) + assembled([7.5 * film] * len(edges), edges, 5)
    F = assembled([np.full(3, 4000 * area * share) for area in areas], elements, 5)
    F += assembled([np.full(2, 3.75 * air)] * len(edges), edges, 5)
    T = solve(K, F, {3: 180, 4: 180} | dict.fromkeys(imposed, 25))
    return Script("plate-heat", words, {"ke1": 1.5 * matrices[0], "K": K, "F": F, "T": T + CELSIUS})


def section(words, divisor=4, source=2, reuses=False):
    elements = [[0, 2, 1], [2, 3, 1], [3, 4, 1], [4, 0, 1]]
    matrices, areas = triangles(
        [[0, 0], [0.02, 0.015], [0.04, 0], [0.04, 0.03], [0, 0.03]], elements, divisor
    )
    K = assembled(matrices[:1] * 4 if reuses else matrices, elements, 5)
    F = assembled([np.full(3, source * area / 3) for area in areas], elements, 5)
    psi = solve(K, F, {2: 0, 3: 0, 4: 0})
    return Script("torsion-section", words, {"ke1": matrices[0], "F": F, "psi": psi, "J": 4 * F @ psi})


def wall(words, film=35, air=30, imposed=False, length=0.6):
    outer = 5 * PAIR + np.diag([0, film])
    K = in_line([2 * PAIR, outer])
    T = solve(K, np.array([0, 0, 35.0 * air]), {0: 1000, 2: 30} if imposed else {0: 1000})
    flow = 1.2 * (T[0] - T[1]) / length
    return Script("composite-wall", words, {"ke2": outer, "K": K, "T": T + CELSIUS, "heat_flow": flow})


def fin(words, side=OVERLAP, perimeter=0.02 * np.pi, face=1e-4 * np.pi, air=40):
    length = 0.05 / 3
    inner = 7000 * 1e-4 * np.pi / length * PAIR + 5e4 * perimeter * length * side
    K = in_line([inner, inner, inner + np.diag([0, 5e4 * face])])
    F = in_line([np.full(2, 5e4 * perimeter * length * air / 2)] * 3)
    F[-1] += 5e4 * face * air
    return Script("pin-fin", words, {"ke1": inner, "K": K, "F": F, "T": solve(K, F, {0: 140}) + CELSIUS})


def quadrilateral(words, transposes=False, quarter=0.25, point=3**-0.5, weighs=True):
    corners = np.array([[0, 0], [50, 5], [60, 40], [10, 35]]) / 1000
    D = 200e9 / 0.91 * np.array([[1, 0.3, 0], [0.3, 1, 0], [0, 0, 0.35]])

    def at(xi, eta):
        slopes = quarter * np.array(
            [[eta - 1, 1 - eta, 1 + eta, -1 - eta], [xi - 1, -1 - xi, 1 + xi, 1 - xi]]
        )
        J = (slopes @ corners).T if transposes else slopes @ corners
        by_x, by_y = np.linalg.solve(J, slopes)
        rows = [np.kron(by_x, [1, 0]), np.kron(by_y, [0, 1]), np.kron(by_y, [1, 0]) + np.kron(by_x, [0, 1])]
        return J, np.array(rows)

    samples = [at(xi, eta) for xi in (-point, point) for eta in (-point, point)]
    K = sum(0.01 * B.T @ D @ B * (np.linalg.det(J) if weighs else 1e-6) for J, B in samples)
    J, B = at(0, 0)
    return Script("quad-stiffness", words, {"J": J, "B": B, "K": K})


def shaft(words, per_fourth_power=np.pi / 32, radius=0.5, held=(0, 2)):
    diameters = np.array([0.05, 0.04])
    polar = per_fourth_power * diameters**4
    stiffnesses = 80e9 * polar / [0.4, 0.6]
    K = in_line([stiffness * PAIR for stiffness in stiffnesses])
    phi = solve(K, np.array([0, 2000.0, 0]), dict.fromkeys(held, 0))
    stress = stiffnesses * np.diff(phi) * radius * diameters / polar
    return Script("stepped-shaft", words, {"polar": polar, "K": K, "phi2": phi[1], "stress": stress})


def vibrating_bar(words, lengths=(0.3, 0.4), mode=0, change=lambda shape: shape):
    K = in_line([210e9 * 12e-4 / 0.3 * PAIR, 210e9 * 9e-4 / 0.4 * PAIR])
    M = in_line([7800 * area * length * OVERLAP for area, length in zip((12e-4, 9e-4), lengths, strict=True)])
    roots, shapes = np.linalg.eig(np.linalg.solve(M[1:, 1:], K[1:, 1:]))
    shape = change(shapes[:, np.argsort(roots)[mode]])
    return Script("stepped-bar-modes", words, {"M": M, "omega": np.sort(roots) ** 0.5, "mode1": [0, *shape]})


def beam(words, load=(-6000, -1000, -6000, 1000), held=(0, 1, 4, 5), sign=1):
    ke = 210e9 * 6e-6 * np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    K = assembled([ke, ke], [range(4), range(2, 6)], 6)
    F = np.array([0, 0, -6000, 0, 0, 0.0]) + np.array([0, 0, *load])
    u = solve(K, F, dict.fromkeys(held, 0))
    reactions = sign * (K @ u - F)[[0, 1, 4, 5]].round(6)
    return Script("fixed-beam-udl", words, {"F": F, "v2": u[2], "theta2": u[3], "reactions": reactions})


def frame(words, moment):
    F = [12e3, -16e3, -moment, 0, -16e3, moment, *[0] * 6]
    return Script("portal-frame", words, {"F": F})


def truss(words, change=lambda c, s: [[c * c, c * s], [c * s, s * s]], length=5):
    block = 210e9 * 5e-4 / length * np.array(change(np.cos(np.radians(120)), np.sin(np.radians(120))))
    return Script("spring-truss", words, {"ke1": np.kron(PAIR, block)}, {"theta1": "120 deg"})


def gauss(words, centre=2.5, scale=1.5, jacobian=1.5, point=3**-0.5):
    x = centre + scale * point * np.array([-1, 1])
    samples = 3 * np.exp(x) + x**2 + 1 / (x + 2)
    answers = {"points": x, "values": samples, "integral": jacobian * samples.sum()}
    return Script("gauss-quadrature", words, answers, {"a": "1", "b": "4"})


def back_substitution(words, sign):
    last = 20.3 / 2.3
    second = (9 + sign * 3.5 * last) / 5
    return Script(
        "gauss-elimination", words, {"solution": [(8 + sign * (2 * second + last)) / 4, second, last]}
    )


def ritz(words, w=1e4, in_energy=9, in_moment=9, by_statics=False, terms=(1, -1)):
    loads = 2e4 * np.array([1, -1]) + 2 * w * 4 / (np.pi * np.array([1, 3]))
    a = loads / (2e6 * np.pi**4 / (2 * 4**3) * np.array([1, in_energy**2]))
    moment = 2e6 * (np.pi / 4) ** 2 * (a * terms) @ [1, in_moment]
    answers = {"coefficients": a, "deflection": a @ terms, "moment": 4e4 if by_statics else moment}
    return Script("ritz-beam", words, answers)


def galerkin(words, known=7, order=2, weights=None):
    """Solve y'' = 4y + 3x, whose residual has the known part -(4 + 3)x."""
    x = np.polynomial.Polynomial([0, 1])
    functions = [x * (x - 1), x**2 * (x - 1)]
    weights = [x**power for power in weights] if weights else functions
    matrix = [[(w * (f.deriv(order) - 4 * f)).integ()(1) for f in functions] for w in weights]
    c = np.linalg.solve(matrix, [(w * (known * x - x.deriv(order))).integ()(1) for w in weights])
    return Script("weighted-residuals", words, {"coefficients": c, "value": 0.5 - c[0] / 4 - c[1] / 8})


def stresses(words, **answers):
    """Go on from a strain of [3, -1, 2] ten-thousandths, in plane stress with E = 210 GPa and ν = 0.3."""
    displacements = {"u2": "0.014 mm", "v2": "-0.001 mm", "u3": "0.009 mm", "v3": "-0.003 mm"}
    return Script("cst-stress", words, answers, displacements | {"plane": "stress"})


SX, SY, TAU = 210e9 / 0.91 * np.array([2.7e-4, -1e-5, 0.7e-4])
RADIUS = np.hypot((SX - SY) / 2, TAU)

SCRIPTS = [
    equation("x was left out of the coefficient", p=lambda a, b: 1),
    equation("x was left out of the source", load=lambda a, b: [3, 3]),
    equation("x was left out of each", p=lambda a, b: 1, load=lambda a, b: [3, 3]),
    equation("derivative was taken at the left node", p=lambda a, b: a),
    equation("derivative was taken at the right node", p=lambda a, b: b),
    equation("split equally", load=lambda a, b: [1.5 * (a + b)] * 2),
    equation("source at that node", load=lambda a, b: [3 * a, 3 * b]),
    equation("each other's share", load=lambda a, b: [a + 2 * b, 2 * a + b]),
    equation("from the start of each element", load=lambda a, b: [0.5, 1]),
    equation("not divided by the element's length", p=lambda a, b: (a + b) / 4),
    plate("between nodes 3 and 4", edges=([1, 2],)),
    plate("convection has the wrong sign", air=-25),
    plate("not into the load", air=0),
    plate("divided by 4A", divisor=2),
    plate("for A in 1/(4A)", divisor=8),
    plate("lumped", film=np.eye(2) / 2),
    plate("takes a third", share=1 / 2),
    plate("held at the temperature of the fluid", imposed=(1, 2)),
    section("used again for all", reuses=True),
    section("divided by 4A", divisor=2),
    section("source was taken as 1", source=1),
    wall("held at the temperature of the fluid", imposed=True),
    wall("held at the temperature of the fluid", imposed=True, film=0),
    wall("subtracted from the matrix", film=-35),
    wall("convection has the wrong sign", air=-30),
    wall("not divided by the length", length=1),
    fin("lumped", side=np.eye(2) / 2),
    fin("area was left out", face=1),
    fin("through its perimeter", perimeter=1e-4 * np.pi),
    fin("convection has the wrong sign", air=-40),
    quadrilateral("transposed", transposes=True),
    quadrilateral("1/4", quarter=1),
    quadrilateral("±1/2", point=0.5),
    quadrilateral("determinant of J", weighs=False),
    shaft("πd⁴/64", np.pi / 64),
    shaft("diameter was put into πr⁴/2", np.pi / 2),
    shaft("radius was put into", np.pi / 512),
    shaft("Tr/J", radius=1),
    shaft("clamp at node 3", held=(0,)),
    vibrating_bar("length was left out", lengths=(1, 1)),
    vibrating_bar("Modes 1 and 2", mode=1),
    vibrating_bar("upside down", change=lambda shape: shape[::-1]),
    vibrating_bar("amplitude has the wrong sign", change=lambda shape: shape * [1, -1]),
    beam("wL²/8", load=(-6000, -1500, -6000, 1500)),
    beam("whole force", load=(-12000, -1000, -12000, 1000)),
    beam("fixed-end reactions", load=(6000, 1000, 6000, -1000)),
    beam("Node 3 was left free to turn", held=(0, 1, 4)),
    beam("puts on its supports", sign=-1),
    frame("wL²/8", 16e3),
    truss("not turned", lambda c, s: [[1, 0], [0, 0]]),
    truss("not squared", lambda c, s: [[c, c * s], [c * s, s]]),
    truss("extent along x", length=2.5),
    gauss("centred on (b − a)/2", centre=1.5),
    gauss("changed places", centre=1.5, scale=2.5),
    gauss("middle of the range", centre=0),
    gauss("Jacobian was taken as b − a", jacobian=3),
    gauss("Jacobian was taken as b − a", jacobian=3, scale=3),
    gauss("taken in natural coordinates", centre=0, scale=1, jacobian=1),
    gauss("±1/3", point=1 / 3),
    back_substitution("kept their signs", -1),
    back_substitution("only divided by its pivot", 0),
    Script("gauss-elimination", "On the right-hand side", {"reduced": [8, 1, 9.3]}),
    Script("gauss-elimination", "given matrix", {"upper": [[4, -2, -1], [0, 5, -3.5], [0, 0, 3]]}),
    ritz("distributed load was left out", w=0),
    ritz("differentiated wrongly", in_moment=3),
    ritz("differentiated wrongly", in_energy=3, in_moment=3),
    ritz("by statics", by_statics=True),
    ritz("Only the first term", terms=(1, 0)),
    ritz("second term", terms=(1, 1)),
    galerkin("known part of the trial function was left out of the residual", known=3),
    galerkin("without the unknown was left out", known=4),
    galerkin("once too few", order=1),
    galerkin("weighted by 1, x", weights=(0, 1)),
    stresses("shear strain was halved", strain=[3e-4, -1e-4, 1e-4], stress=[SX, SY, TAU / 2]),
    stresses("upside down", principal_angle=np.arctan((SX - SY) / (2 * TAU)) / 2),
    stresses("from its centre", principal=[RADIUS, -RADIUS]),
    stresses("by E alone", stress=0.91 * np.array([SX, SY, TAU])),
]
