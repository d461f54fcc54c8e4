"""Solve the same 10,000 variants of the four starting problems, with us or with calfem-python.

Usage: solvers.py ours|calfem ISSUED_FOLDER. Prints the seconds spent solving, and a checksum.
"""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from grader.workflows.store.issued import load_issued

CHECKED = ("T", "u", "omega", "K")


def by_calfem(question: str, p: dict[str, Any]) -> Any:
    import calfem.core as cfc

    K, M, F = np.zeros((3, 3)), np.zeros((3, 3)), np.zeros((3, 1))
    edof = np.array([[1, 2], [2, 3]])
    if question == "q4":
        kind = 1 if p["plane"] == "stress" else 2
        x, y = ([p[f"{axis}{node}"] for node in (1, 2, 3)] for axis in "xy")
        return cfc.plante(x, y, [kind, p["t"]], cfc.hooke(kind, p["E"], p["nu"]))
    for element, freedoms in enumerate(edof, 1):
        if question == "q1":
            cfc.assem(freedoms, K, cfc.spring1e(p[f"k{element}"] / p[f"L{element}"]))
        elif question == "q2":
            area = p["t"] * (p["w1"] + (p["w2"] - p["w1"]) * (2 * element - 1) / 4)
            ke, fe = cfc.bar1e([0, p["L"] / 2], [p["E"], area], [p["rho"] * 9.81 * area])
            cfc.assem(freedoms, K, ke, F, fe)
        else:
            A, L = p[f"A{element}"], p[f"L{element}"]
            pattern = np.array([[2, 1], [1, 2]]) / 6 if p["mass"] == "consistent" else np.eye(2) / 2
            cfc.assem(freedoms, K, cfc.bar1e([0, L], [p["E"], A]))
            cfc.assem(freedoms, M, p["rho"] * A * L * pattern)
    if question == "q3":
        return np.sqrt(cfc.eigen(K, M, np.array([1]))[0])
    if question == "q1":
        K[2, 2] += p["h"]
        F[2] = p["h"] * p["T_inf"]
        return cfc.solveq(K, F, np.array([1]), np.array([p["T_in"]]))[0]
    F[1] += p["P"]
    return cfc.solveq(K, F, np.array([1]), np.array([0.0]))[0]


def main(solver: str, folder: str) -> None:
    issued = load_issued(Path(folder))
    seconds, sums = 0.0, []
    for question, draws, checked in zip(issued.exam.questions, issued.draws, CHECKED, strict=True):
        if solver == "ours":
            start = time.perf_counter()
            solved = [
                {part.name: values[part.name] for part in question.parts}
                for _, values in question.batches(draws)
            ]
            results = [batch[checked] for batch in solved]
        else:
            columns = draws.columns | question.in_si(draws)
            rows = [{name: column[row] for name, column in columns.items()} for row in range(draws.count)]
            by_calfem(question.id, rows[0])  # its import is not solving
            start = time.perf_counter()
            results = [by_calfem(question.id, row) for row in rows]
        seconds += time.perf_counter() - start
        sums.append(f"{sum(np.abs(result).sum() for result in results):.7g}")
    print(seconds, "/".join(sums))


if __name__ == "__main__":
    main(*sys.argv[1:])
