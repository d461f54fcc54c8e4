"""The baseline for grading: what an instructor might write for the four starting problems.

For each student it solves with NumPy, splits the numbers out of each cell and calls `allclose`.
Usage: plain_grader.py VARIANTS.csv ANSWERS.csv GRADEBOOK.csv
"""

import csv
import re
import sys
from collections import defaultdict
from typing import Any

import numpy as np

BAR = np.array([[1.0, -1], [-1, 1]])
NUMBER = re.compile(r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?")


def chain(first: Any, second: Any) -> Any:
    total = np.zeros((3, 3))
    total[:2, :2] += first
    total[1:, 1:] += second
    return total


def wall(p: dict[str, Any]) -> dict[str, Any]:
    ke1, ke2 = p["k1"] / p["L1"] * BAR, p["k2"] / p["L2"] * BAR + np.diag([0, p["h"]])
    K = chain(ke1, ke2)
    T = np.r_[
        p["T_in"], np.linalg.solve(K[1:, 1:], np.array([0, p["h"] * p["T_inf"]]) - K[1:, 0] * p["T_in"])
    ]
    return {"ke1": ke1, "ke2": ke2, "K": K, "T": T, "heat_flow": K[0] @ T}


def plate(p: dict[str, Any]) -> dict[str, Any]:
    areas = np.array([3 * p["w1"] + p["w2"], p["w1"] + 3 * p["w2"]]) / 4 * p["t"]
    k, half = p["E"] * 1e3 * areas / (p["L"] / 2), p["rho"] * 9.81e-9 * areas * p["L"] / 4
    K, F = chain(k[0] * BAR, k[1] * BAR), np.array([half[0], half.sum() + p["P"] * 1e3, half[1]])
    u = np.r_[0, np.linalg.solve(K[1:, 1:], F[1:])]
    return {"areas": areas, "ke1": k[0] * BAR, "fe1": half[[0, 0]], "K": K, "F": F, "u": u}


def stepped_bar(p: dict[str, Any]) -> dict[str, Any]:
    pattern = np.array([[2, 1], [1, 2]]) / 6 if p["mass"] == "consistent" else np.eye(2) / 2
    ke = [p["E"] * 1e6 * p[f"A{e}"] / p[f"L{e}"] * BAR for e in (1, 2)]
    K, M = chain(*ke), chain(*(p["rho"] * 1e-9 * p[f"A{e}"] * p[f"L{e}"] * pattern for e in (1, 2)))
    roots, modes = np.linalg.eig(np.linalg.solve(M[1:, 1:], K[1:, 1:]))
    mode = np.abs(np.r_[0, modes[:, roots.argmin()]])
    return {
        "ke1": ke[0],
        "K": K,
        "M": M,
        "omega": np.sqrt(np.sort(roots)),
        "mode1": mode / np.sqrt(mode @ M @ mode),
    }


def triangle(p: dict[str, Any]) -> dict[str, Any]:
    corners = np.array([[1, p[f"x{n}"], p[f"y{n}"]] for n in (1, 2, 3)])
    area, (_, b, c) = abs(np.linalg.det(corners)) / 2, np.linalg.inv(corners)
    B = np.zeros((3, 6))
    B[0, ::2], B[1, 1::2], B[2, ::2], B[2, 1::2] = b, c, c, b
    E, nu = p["E"] * 1e3, p["nu"]
    if p["plane"] == "strain":
        E, nu = E / (1 - nu**2), nu / (1 - nu)
    D = E / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    return {"area": area, "B": B, "D": D, "K": p["t"] * area * B.T @ D @ B}


SOLVERS = {"q1": wall, "q2": plate, "q3": stepped_bar, "q4": triangle}


def read(path: str) -> dict[str, dict[str, dict[str, str]]]:
    table: dict[str, Any] = defaultdict(lambda: defaultdict(dict))
    with open(path, encoding="utf-8-sig", newline="") as file:  # noqa: PTH123
        for student, question, name, text, *_ in list(csv.reader(file))[1:]:
            table[student][question][name] = text
    return table


def main(variants_path: str, answers_path: str, out_path: str) -> None:
    variants, answers = read(variants_path), read(answers_path)
    with open(out_path, "w", newline="") as file:  # noqa: PTH123
        for student, questions in variants.items():
            right = 0
            for question, texts in questions.items():
                key = SOLVERS[question](
                    {name: text if text.isalpha() else float(text) for name, text in texts.items()}
                )
                for part, value in key.items():
                    numbers = [float(each) for each in NUMBER.findall(answers[student][question][part])][
                        : np.size(value)
                    ]
                    right += len(numbers) == np.size(value) and np.allclose(
                        numbers, np.ravel(value), rtol=0.01, atol=1e-6
                    )
            file.write(f"{student},{right}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
