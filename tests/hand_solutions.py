"""Each numeric library problem as a student works it. Nothing here uses the package.

A solution takes the parameters in SI (temperatures in °C) and a `Student`, who writes each step down.
"""

import numpy as np
from scipy.linalg import eig

BAR = np.array([[1.0, -1], [-1, 1]])
PAIR = np.array([[2.0, 1], [1, 2]]) / 6
SOLUTIONS = {}


class Student:
    """Rounds all that is written, and goes on from the written value."""

    def __init__(self, figures, mistake=None, slip=None):
        self.figures, self.mistake, self.slip, self.sheet = figures, mistake, slip, {}

    def round(self, value):
        return np.vectorize(lambda entry: float(f"{entry:.{self.figures}g}"))(value)

    def write(self, name, value, unit=""):
        value = np.where(np.abs(value) < 1e-11 * np.abs(value).max(), 0, value)
        if self.slip and self.slip[0] == name:
            value = self.slip[1](value)
        self.sheet[name] = self.round(value), unit
        return self.sheet[name][0]

    def errs(self, mistake):
        return self.mistake == mistake


def solves(*names, mistakes):
    def register(solution):
        SOLUTIONS.update(dict.fromkeys(names, (solution, mistakes.split())))
        return solution

    return register


def assemble(pieces, stride=1):
    size = stride * (len(pieces) - 1) + len(pieces[0])
    total = np.zeros((size,) * pieces[0].ndim)
    for index, piece in enumerate(pieces):
        total[(slice(stride * index, stride * index + len(piece)),) * piece.ndim] += piece
    return total


def solve(K, F, free, known=0.0):
    u = np.zeros(len(F))
    u[0] = known
    u[free] = np.linalg.solve(K[np.ix_(free, free)], (F - K @ u)[free])
    return u


def inertia(p, s):
    return p["rho"] * (9.81 if s.errs("weight-density") else 1), (p.get("mass") == "lumped") != s.errs(
        "other-mass-matrix"
    )


def vibrate(s, K, M, free, is_rigid=False):
    roots, vectors = eig(K[np.ix_(free, free)], M[np.ix_(free, free)])
    order = [index for index in np.argsort(roots.real) if np.isfinite(roots[index])]
    roots = roots.real[order]
    # A student knows that an unsupported bar has a zero root.
    roots[0] *= not is_rigid
    roots = s.write("eigenvalues", roots, "1/s^2")
    omega = (
        roots
        if s.errs("omega-squared")
        else np.sqrt(roots) / (2 * np.pi if s.errs("hz-for-rad-per-s") else 1)
    )
    s.write("period", 1 / s.write("frequency", s.write("omega", omega, "rad/s") / (2 * np.pi), "Hz")[-1], "s")
    s.write("mode1", vectors.real[:, order[0]] / (vectors.real[0, order[0]] or 1))


MODAL = "weight-density other-mass-matrix hz-for-rad-per-s omega-squared"


@solves("stepped-bar-modes", "uniform-bar-modes", "free-bar-modes", mistakes=MODAL)
def bar_modes(p, s):
    is_free = p["problem"].startswith("free")
    areas = [p["A1"], p["A2"]] if "A1" in p else [p["A"] * (1 + is_free), p["A"]]
    lengths = [p["L1"], p["L2"]] if "L1" in p else [p["L"] / (2 - is_free)] * 2
    rho, lumped = inertia(p, s)
    ke = [s.write(f"ke{e + 1}", p["E"] * areas[e] / lengths[e] * BAR, "N/m") for e in (0, 1)]
    me = [
        s.write(f"me{e + 1}", rho * areas[e] * lengths[e] * (np.eye(2) / 2 if lumped else PAIR), "kg")
        for e in (0, 1)
    ]
    vibrate(
        s,
        s.write("K", assemble(ke), "N/m"),
        s.write("M", assemble(me), "kg"),
        [0, 1, 2][1 - is_free :],
        is_free,
    )


@solves("spring-mass", mistakes="hz-for-rad-per-s omega-squared")
def oscillator(p, s):
    vibrate(s, s.write("K", p["k"] * BAR, "N/m"), s.write("M", np.diag([0, p["m"]]), "kg"), [1])


def bending(EI, L):
    return (
        EI
        / L**3
        * np.array(
            [
                [12, 6 * L, -12, 6 * L],
                [6 * L, 4 * L * L, -6 * L, 2 * L * L],
                [-12, -6 * L, 12, -6 * L],
                [6 * L, 2 * L * L, -6 * L, 4 * L * L],
            ]
        )
    )


@solves("beam-modes", mistakes=f"{MODAL} wrong-supports")
def beam_modes(p, s):
    (rho, lumped), L = inertia(p, s), p["L"] / 2
    consistent = np.array(
        [
            [156, 22 * L, 54, -13 * L],
            [22 * L, 4 * L * L, 13 * L, -3 * L * L],
            [54, 13 * L, 156, -22 * L],
            [-13 * L, -3 * L * L, -22 * L, 4 * L * L],
        ]
    )
    ke = [s.write(f"ke{e}", bending(p["E"] * p["I"], L)) for e in (1, 2)]
    me = [
        s.write(f"me{e}", rho * p["A"] * L * (np.diag([0.5, 0, 0.5, 0]) if lumped else consistent / 420))
        for e in (1, 2)
    ]
    free = [2, 3] if (p["supports"] == "clamped") != s.errs("wrong-supports") else [1, 2, 3, 5]
    vibrate(s, s.write("K", assemble(ke, 2)), s.write("M", assemble(me, 2)), free)


@solves("fixed-beam-udl", mistakes="no-nodal-moments wrong-supports sign")
@solves("fixed-beam-point-load", mistakes="wrong-supports sign")
def fixed_beam(p, s):
    K = s.write("K", assemble([s.write(f"ke{e}", bending(p["E"] * p["I"], p[f"L{e}"])) for e in (1, 2)], 2))
    force, moment = (
        p.get("w", 0) * p["L2"] / 2,
        p.get("w", 0) * p["L2"] ** 2 / 12 * (not s.errs("no-nodal-moments")),
    )
    F = s.write(
        "F", np.array([0, 0, -p["P"] - force, -moment, -force, moment]) * (-1 if s.errs("sign") else 1)
    )
    u = s.round(solve(K, F, [1, 2, 3, 5] if s.errs("wrong-supports") else [2, 3]))
    u[2], u[3] = s.write("v2", u[2], "m"), s.write("theta2", u[3], "rad")
    s.write("reactions", (K @ u - F)[[0, 1, 4, 5]])


@solves("composite-wall", "oven-wall", mistakes="no-tip-convection no-convection-load")
@solves("pin-fin", mistakes="no-tip-convection no-side-convection no-convection-load")
def conduction(p, s):
    is_fin = "r" in p
    layers = (
        [(p["k"], p["L"] / 3)] * 3
        if is_fin
        else [(p[f"k{e}"], p[f"L{e}"]) for e in (1, 2, 3) if f"k{e}" in p]
    )
    A = s.round(np.pi * p["r"] ** 2) if is_fin else 1
    side = p["h"] * s.round(2 * np.pi * p["r"]) if is_fin and not s.errs("no-side-convection") else 0
    ke = [k * A / L * BAR + side * L * PAIR for k, L in layers]
    tip, ambient = (
        p["h"] * A * (not s.errs("no-tip-convection")),
        p["T_inf"] * (not s.errs("no-convection-load")),
    )
    ke[-1][1, 1] += tip
    K = s.write("K", assemble([s.write(f"ke{e}", each, "W/K") for e, each in enumerate(ke, 1)]), "W/K")
    F = assemble([np.full(2, side * L * ambient / 2) for _, L in layers])
    F[-1] += tip * ambient
    F = s.write("F", F, "W")
    T = s.write("T", solve(K, F, list(range(1, len(F))), p.get("T_in", p.get("T_base"))), "degC")
    s.write("heat_flow", K[0] @ T - F[0], "W")


@solves("tapered-plate", mistakes="no-self-weight node-area weight-density mass-for-weight")
def tapered_plate(p, s):
    at = np.array([0, 0.5]) + 0.25 * (not s.errs("node-area"))
    areas, L = s.write("areas", p["t"] * (p["w1"] + (p["w2"] - p["w1"]) * at), "m^2"), p["L"] / 2
    weight = inertia(p, s)[0] * (0 if s.errs("no-self-weight") else 1 if s.errs("mass-for-weight") else 9.81)
    K = s.write(
        "K", assemble([s.write(f"ke{e + 1}", p["E"] * areas[e] / L * BAR, "N/m") for e in (0, 1)]), "N/m"
    )
    fe = [s.write(f"fe{e + 1}", np.full(2, weight * areas[e] * L / 2), "N") for e in (0, 1)]
    s.write("u", solve(K, s.write("F", assemble(fe) + np.array([0, p["P"], 0]), "N"), [1, 2]), "m")


@solves("quadratic-bar", mistakes="weight-density mass-for-weight reaction-without-load")
def quadratic_bar(p, s):
    K = s.write(
        "ke1",
        s.round(p["E"] * p["A"] / (3 * p["L"])) * np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]),
        "N/m",
    )
    weight = inertia(p, s)[0] * p["A"] * p["L"] * (1 if s.errs("mass-for-weight") else 9.81)
    F = s.write("fe1", weight * np.array([1, 4, 1]) / 6, "N")
    s.write(
        "reactions",
        K[0] @ s.write("u", solve(K, F, [1, 2]), "m") - F[0] * (not s.errs("reaction-without-load")),
        "N",
    )


def add_member(total, piece, nodes):
    freedoms = [2 * node + axis for node in nodes for axis in (0, 1)]
    total[np.ix_(freedoms, freedoms)] += piece


@solves("spring-truss", mistakes="sine-for-cosine no-spring")
def spring_truss(p, s):
    angles = np.array([p["theta1"], np.pi, 1.5 * np.pi])
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)[
        :, :: -1 if s.errs("sine-for-cosine") else 1
    ]
    axial = [p["E"] * p["A"] / p["L1"], p["E"] * p["A"] / p["L2"], p["k"] * (not s.errs("no-spring"))]
    K = np.zeros((8, 8))
    for e, (k, direction) in enumerate(zip(axial, directions, strict=True), 1):
        add_member(K, s.write(f"ke{e}", k * np.kron(BAR, np.outer(direction, direction)), "N/m"), [0, e])
    u = solve(s.write("K", K, "N/m"), np.array([0, -p["P"], 0, 0, 0, 0, 0, 0]), [0, 1])
    moved = np.array([s.write("u1", u[0], "m"), s.write("v1", u[1], "m")])
    s.write("stress", -p["E"] / np.array([p["L1"], p["L2"]]) * (s.round(directions[:2]) @ moved), "Pa")


@solves("truss-mass", mistakes=MODAL)
def truss_mass(p, s):
    (rho, lumped), runs = inertia(p, s), np.array([[p["a"], 0], [-p["a"], p["b"]]])
    lengths, K, M = s.write("lengths", np.hypot(*runs.T), "m"), np.zeros((6, 6)), np.zeros((6, 6))
    for e, (run, L) in enumerate(zip(runs, lengths, strict=True), 1):
        A, direction = p[f"A{e}"], run / np.hypot(*run)
        add_member(K, s.round(p["E"] * A / L * np.kron(BAR, np.outer(direction, direction))), [e - 1, e])
        add_member(
            M,
            s.write(f"me{e}", rho * A * L * np.kron(np.eye(2) / 2 if lumped else PAIR, np.eye(2)), "kg"),
            [e - 1, e],
        )
    vibrate(s, s.round(K), s.write("M", M, "kg"), [2, 3])


def triangle(p, s, axes="xy"):
    x, y = (np.array([p[f"{axis}{node}"] for node in (1, 2, 3)]) for axis in axes)
    b, c = y[[1, 2, 0]] - y[[2, 0, 1]], x[[2, 0, 1]] - x[[1, 2, 0]]
    area = s.write("area", abs(x @ b) / (1 if s.errs("double-area") else 2), "m^2")
    return area, np.array(
        [np.kron(b, [1, 0]), np.kron(c, [0, 1]), np.kron(c, [1, 0]) + np.kron(b, [0, 1])]
    ) / (2 * area * np.sign(x @ b))


@solves("cst-stiffness", "cst-thermal", mistakes="double-area other-plane-state no-thickness")
@solves("cst-stress", mistakes="double-area other-plane-state double-angle")
def plane_triangle(p, s):
    area, B = triangle(p, s)
    B, E, nu = s.write("B", B, "1/m"), p["E"], p["nu"]
    is_strain = (p["plane"] == "strain") != s.errs("other-plane-state")
    if is_strain:
        E, nu = E / (1 - nu**2), nu / (1 - nu)
    D = s.write("D", E / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]]), "Pa")
    volume = area * (1e-3 if s.errs("no-thickness") else p.get("t", 1))
    s.write("K", volume * B.T @ D @ B, "N/m")
    if "dT" in p:
        strain = s.write(
            "thermal_strain", (1 + p["nu"] * is_strain) * p["alpha"] * p["dT"] * np.array([1, 1, 0])
        )
        s.write("F", volume * B.T @ D @ strain, "N")
    if "u1" in p:
        sx, sy, shear = s.write(
            "stress",
            D @ s.write("strain", B @ [p[f"{axis}{node}"] for node in (1, 2, 3) for axis in "uv"]),
            "Pa",
        )
        s.write("principal", (sx + sy) / 2 + np.array([1, -1]) * np.hypot((sx - sy) / 2, shear), "Pa")
        s.write(
            "principal_angle",
            np.degrees(np.arctan2(2 * shear, sx - sy)) / (1 if s.errs("double-angle") else 2),
            "deg",
        )


@solves("cst-mass", mistakes="double-area weight-density other-mass-matrix no-thickness")
def triangle_mass(p, s):
    rho, lumped = inertia(p, s)
    mass = rho * triangle(p, s)[0] * (1e-3 if s.errs("no-thickness") else p["t"])
    s.write("M", mass * np.kron(np.eye(3) / 3 if lumped else (np.eye(3) + 1) / 12, np.eye(2)), "kg")


@solves("axisymmetric-stress", mistakes="double-area no-hoop-strain")
def ring(p, s):
    hoop = np.tile([1, 0], 3) / (p["r1"] + p["r2"] + p["r3"]) * (not s.errs("no-hoop-strain"))
    B = s.write("B", np.insert(triangle(p, s, "rz")[1], 1, hoop, axis=0), "1/m")
    shear = p["E"] / (2 * (1 + p["nu"]))
    D = s.write(
        "D",
        np.pad(np.full((3, 3), 2 * shear * p["nu"] / (1 - 2 * p["nu"])), (0, 1))
        + shear * np.diag([2, 2, 2, 1]),
        "Pa",
    )
    s.write(
        "stress", D @ s.write("strain", B @ [p[f"{axis}{node}"] for node in (1, 2, 3) for axis in "uw"]), "Pa"
    )


@solves("quad-mapping", mistakes="no-quarter swapped-coordinates transposed")
def quadrilateral(p, s):
    xi, eta = (p["eta"], p["xi"]) if s.errs("swapped-coordinates") else (p["xi"], p["eta"])
    xy, quarter = (
        np.array([[p[f"x{node}"], p[f"y{node}"]] for node in (1, 2, 3, 4)]),
        1 if s.errs("no-quarter") else 0.25,
    )
    N = quarter * np.array(
        [(1 - xi) * (1 - eta), (1 + xi) * (1 - eta), (1 + xi) * (1 + eta), (1 - xi) * (1 + eta)]
    )
    s.write("point", s.write("N", N) @ xy, "m")
    J = quarter * np.array([[eta - 1, 1 - eta, 1 + eta, -1 - eta], [xi - 1, -1 - xi, 1 + xi, 1 - xi]]) @ xy
    s.write("detJ", np.linalg.det(s.write("J", J.T if s.errs("transposed") else J, "m")), "m^2")
