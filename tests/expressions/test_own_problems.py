"""Twenty problems of an instructor's own, issued and graded. Each key is also worked out in plain Python.

A calculation takes each student's values in the units in which they are printed, and gives each answer in the
unit asked. An answer in symbols is given as text, in another form than the key's.
"""

import math
import re
from types import SimpleNamespace

import numpy as np
import pytest

from tests.helpers import Course, assert_close, own_steps_file, read_csv, simulated_roster

SIGMA = 5.67e-8


def drawn(value, low, high, step, **more):
    return {"value": value, "range": [low, high], "step": step} | more


def asked(formula, unit, **more):
    return {"formula": formula, "unit": unit} | more


def in_symbols(formula):
    return {"formula": formula, "symbols": True}


def celsius(fahrenheit):
    return (fahrenheit - 32) / 1.8


def wall(first, second, **more):
    model = {"nodes": [0, "L/2", "L"], "k": "k", "boundaries": [{"node": 1} | first, {"node": 3} | second]}
    return {"analysis": "heat", "model": model} | more


def bar(**model):
    held = {"nodes": [0, "L", "2*L"], "E": "E", "A": "A", "supports": [{"node": 1}]}
    return {"analysis": "bar", "model": held | model, "units": "N, mm"}


HOT = drawn("400 degC", 300, 600, 10)
COLD = drawn("68 degF", 40, 90, 2)
KELVIN = drawn("350 K", 310, 390, 5)
WALL = {"L": drawn("0.2 m", 0.1, 0.4, 0.02), "k": drawn("2 W/(m*K)", 1, 4, 0.5)}
STEEL = {"L": drawn("500 mm", 300, 900, 50), "E": "200 GPa", "A": drawn("400 mm^2", 200, 800, 50)}
LOAD = drawn("20 kN", 10, 40, 1)
FILM = drawn("25 W/(m^2*K)", 10, 60, 5)

# The parameters, the steps, the rest of the file, and the calculation.
PROBLEMS = {
    "a face cooler by a given amount": (
        WALL | {"T0": HOT},
        {"middle": asked("T[2]", "degF"), "q": "k*(T0 - T[3])/L"},
        wall({"temperature": "T0"}, {"temperature": "T0 - 20 degC"}),
        lambda p: [1.8 * (p.T0 - 10) + 32, 20 * p.k / p.L],
    ),
    "a wall between three scales": (
        WALL | {"T0": HOT, "air": COLD, "h": FILM},
        {"face": asked("T3", "K"), "excess": asked("T3 - air", "degF")},
        wall({"temperature": "T0"}, {"h": "h", "T_inf": "air"}, units="W, m, degC"),
        lambda p: [
            273.15 + celsius(p.air) + (p.T0 - celsius(p.air)) / (1 + p.h * p.L / p.k),
            1.8 * (p.T0 - celsius(p.air)) / (1 + p.h * p.L / p.k),
        ],
    ),
    "a wall in kelvin with a rise": (
        WALL | {"T0": KELVIN, "rise": drawn("60 K", 30, 90, 5)},
        {"mean": asked("sum(T)/3", "degC")},
        wall({"temperature": "T0 + rise"}, {"temperature": "T0"}),
        lambda p: [p.T0 + p.rise / 2 - 273.15],
    ),
    "the film temperature": (
        {"Ts": HOT, "Ta": KELVIN, "h": FILM},
        {"film": asked("(Ts + Ta)/2", "degF"), "q": "h*(Ts - Ta)", "law": in_symbols("h*(Ts - Ta)")},
        {},
        lambda p: [0.9 * (p.Ts + p.Ta - 273.15) + 32, p.h * (p.Ts + 273.15 - p.Ta), "h Ts - h Ta"],
    ),
    "radiation": (
        {"Ts": HOT, "Tw": COLD, "eps": drawn("0.8", 0.3, 0.9, 0.1), "sigma": "5.67e-8 W/(m^2*K^4)"},
        {"q": asked("eps*sigma*(Ts^4 - Tw^4)", "kW/m^2"), "hr": "q/(Ts - Tw)"},
        {},
        lambda p: [
            p.eps * SIGMA * ((p.Ts + 273.15) ** 4 - (celsius(p.Tw) + 273.15) ** 4) / 1000,
            p.eps * SIGMA * ((p.Ts + 273.15) ** 4 - (celsius(p.Tw) + 273.15) ** 4) / (p.Ts - celsius(p.Tw)),
        ],
    ),
    "cooling in time": (
        {"T0": HOT, "air": COLD, "tau": drawn("300 s", 200, 500, 20), "time": drawn("4 min", 2, 8, 1)},
        {"share": "exp(-time/tau)", "now": asked("air + (T0 - air)*share", "K")},
        {},
        lambda p: [
            math.exp(-60 * p.time / p.tau),
            273.15 + celsius(p.air) + (p.T0 - celsius(p.air)) * math.exp(-60 * p.time / p.tau),
        ],
    ),
    "interpolated temperatures": (
        {"T1": HOT, "T2": KELVIN, "T3": COLD, "xi": drawn("0.2", 0.1, 0.4, 0.05), "eta": "0.3"},
        {"N": "[xi, eta, 1 - xi - eta]", "inside": asked("N*[T1, T2, T3]", "degC")},
        {},
        lambda p: [
            [p.xi, 0.3, 0.7 - p.xi],
            p.xi * p.T1 + 0.3 * (p.T2 - 273.15) + (0.7 - p.xi) * celsius(p.T3),
        ],
    ),
    "a gas": (
        {"T": drawn("20 degC", 10, 90, 5), "p": drawn("200 kPa", 100, 400, 20), "R": "287 J/(kg*K)"},
        {"absolute": asked("T", "K"), "rho": "p/(R*absolute)"},
        {},
        lambda p: [p.T + 273.15, 1000 * p.p / 287 / (p.T + 273.15)],
    ),
    "the log mean difference": (
        {"hot": HOT, "out": KELVIN, "water": COLD},
        {"first": asked("hot - water", "K"), "last": asked("out - water", "K")}
        | {"lmtd": asked("(first - last)/ln(first/last)", "degF")},
        {},
        lambda p: [
            p.hot - celsius(p.water),
            p.out - 273.15 - celsius(p.water),
            1.8
            * (p.hot - p.out + 273.15)
            / math.log((p.hot - celsius(p.water)) / (p.out - 273.15 - celsius(p.water))),
        ],
    ),
    "a rail in Fahrenheit": (
        {"laid": COLD, "summer": drawn("130 degF", 110, 150, 5), "alpha": "6.5e-6 1/degF", "E": "29000 ksi"},
        {"warming": "summer - laid", "stress": "-E*alpha*warming", "law": in_symbols("-E*alpha*warming")},
        {"units": "kip, in"},
        lambda p: [p.summer - p.laid, -0.1885 * (p.summer - p.laid), "E α (laid - summer)"],
    ),
    "a bar warmed between walls": (
        STEEL | {"T1": COLD, "T2": drawn("80 degC", 60, 120, 5), "alpha": "12e-6 1/K"},
        {"push": asked("reactions[1]", "kN"), "safety": "250 MPa / abs(stress[1])"},
        bar(alpha="alpha", dT="T2 - T1", supports=[{"node": 1}, {"node": 3}]),
        lambda p: [0.0024 * p.A * (p.T2 - celsius(p.T1)), 250 / 2.4 / (p.T2 - celsius(p.T1))],
    ),
    "a bar under an inclined load": (
        STEEL | {"P": LOAD, "turn": drawn("60 deg", 20, 70, 5)},
        {"penalty": asked("P*cos(turn)*u3/2", "mJ"), "datum": "u3/(2*L)"},
        bar(loads=[{"node": 3, "force": "P*cos(turn)"}]),
        lambda p: [
            5 * (p.P * math.cos(math.radians(p.turn))) ** 2 * p.L / p.A,
            p.P * math.cos(math.radians(p.turn)) / 200 / p.A,
        ],
    ),
    "a bar in symbols": (
        STEEL | {"P": LOAD},
        {"tip": in_symbols("u3"), "energy": in_symbols("P*tip/2"), "joules": asked("energy", "J")},
        bar(loads=[{"node": 3, "force": "P"}]),
        lambda p: ["2PL/(EA)", "P^2 L/(A E)", p.P**2 * p.L / 200 / p.A],
    ),
    "an inclined member": (
        {"a": drawn("3 m", 2, 5, 0.25), "b": drawn("4 m", 3, 6, 0.25), "EA": "2000 kN"},
        {
            "L": "sqrt(a^2+b^2)",
            "k": "EA/L",
            "slope": asked("atan(b/a)", "deg"),
            "square": in_symbols("[a,b]*[a,b]"),
        },
        {"units": "kN, m"},
        lambda p: [
            math.hypot(p.a, p.b),
            2000 / math.hypot(p.a, p.b),
            math.degrees(math.atan2(p.b, p.a)),
            "b²+a²",
        ],
    ),
    "a crack": (
        {"s": drawn("120 MPa", 80, 200, 10), "a": drawn("4 mm", 2, 9, 0.5)},
        {"KI": "s*sqrt(pi*a)", "usual": asked("KI", "MPa*m^0.5")},
        {"units": "N, mm"},
        lambda p: [p.s * math.sqrt(math.pi * p.a), p.s * math.sqrt(math.pi * p.a / 1000)],
    ),
    "a spinning mass": (
        {
            "m": drawn("2 kg", 1, 6, 0.5),
            "r": drawn("300 mm", 200, 500, 25),
            "speed": drawn("600 rpm", 300, 900, 50),
        },
        {"Omega": asked("2*pi*speed", "rad/s"), "pull": asked("m*r*Omega^2", "kN")},
        {},
        lambda p: [p.speed * math.pi / 30, p.m * p.r * (p.speed * math.pi / 30) ** 2 / 1e6],
    ),
    "a spring and a mass": (
        {"m": drawn("20 kg", 10, 60, 2), "k": drawn("8 N/mm", 4, 16, 1)},
        {"omega": in_symbols("sqrt(k/m)"), "f": asked("omega/(2*pi)", "Hz"), "period": "1/f"},
        {},
        lambda p: [
            "(k/m)^0.5",
            math.sqrt(1000 * p.k / p.m) / math.tau,
            math.tau * math.sqrt(p.m / p.k / 1000),
        ],
    ),
    "a cantilever by its own matrix": (
        {"EI": drawn("900 kN*m^2", 600, 1500, 100), "L": drawn("2 m", 1.5, 4, 0.25), "P": LOAD},
        {"K": "EI/L^3*[[12, -6*L], [-6*L, 4*L^2]]", "u": "solve(K, [-P, 0])", "tip": in_symbols("u[1]")},
        {"units": "kN, m"},
        lambda p: [
            p.EI / p.L**3 * np.array([12, -6 * p.L, -6 * p.L, 4 * p.L**2]),
            [-p.P * p.L**3 / 3 / p.EI, -p.P * p.L**2 / 2 / p.EI],
            "-P L^3/(3 EI)",
        ],
    ),
    "principal stresses": (
        {
            "sx": drawn("80 MPa", 60, 120, 5),
            "sy": drawn("-20 MPa", -40, 20, 5),
            "txy": drawn("30 MPa", 20, 50, 5),
        },
        {"R": "norm([(sx - sy)/2, txy])", "M": "(sx + sy)/2*[1, 1] + [R, -R]"}
        | {"axis": asked("atan(2*txy/(sx - sy))/2 + 90 deg", "deg")},
        {"units": "N, mm"},
        lambda p: [
            np.ptp(np.linalg.eigvalsh([[p.sx, p.txy], [p.txy, p.sy]])) / 2,
            np.linalg.eigvalsh([[p.sx, p.txy], [p.txy, p.sy]])[::-1],
            90 + math.degrees(math.atan2(2 * p.txy, p.sx - p.sy)) / 2,
        ],
    ),
    "bare numbers": (
        {"P": drawn("3", 1, 12, 1), "q": drawn("4", 2, 20, 1), "E": "8/3"},
        {"share": "F[2] - P", "stretch": "u2*E"},
        {
            "analysis": "bar",
            "units": "none",
            "model": {"nodes": [0, 1], "E": "E", "A": 1, "q": "q", "supports": [{"node": 1}]}
            | {"loads": [{"node": 2, "force": "P"}]},
        },
        lambda p: [p.q / 2, p.P + p.q / 2],
    ),
}


@pytest.mark.parametrize("title", PROBLEMS)
def test_the_key_and_the_marks_match_a_separate_calculation(tmp_path, title):
    parameters, steps, rest, calculation = PROBLEMS[title]
    own_steps_file(tmp_path, parameters, steps, **rest)
    course = Course(tmp_path, "problem.toml", roster=simulated_roster(4)).issue()
    values = {}
    for row in read_csv(course.out / "variants.csv"):
        values.setdefault(row["student_id"], {})[row["parameter"]] = float(row["value"])
    rows = [["student_id", *(f"q1.{name}" for name in steps)]]
    for student, key in course.key().items():
        rows.append([student])
        for typed, answer in zip(key.values(), calculation(SimpleNamespace(**values[student])), strict=True):
            if not isinstance(answer, str):
                numbers = re.findall(r"-?[\d.]+(?:e[-+]\d+)?", typed)[: np.size(answer)]
                assert_close(list(map(float, numbers)), answer, rtol=1e-7)
                answer = " ".join(f"{entry:.4g}" for entry in np.ravel(answer))
            rows[-1].append(answer)
    assert not course.grade(rows).review
    assert {row["verdict"] for row in course.marks().values()} == {"correct"}
