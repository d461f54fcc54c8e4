"""How well the marker does on simulated students, through the real `generate` and `grade`.

`python -m tests.simulated_class 1000` prints the figures in docs/marking.md.
"""

import sys
import tempfile
from collections import defaultdict
from functools import cache, partial
from pathlib import Path

import numpy as np
import pint

import grader
from tests.hand_solutions import SOLUTIONS, Student
from tests.helpers import Course, matlab, read_csv, simulated_roster

RATES = ("honest parts correct", "mistakes named", "mistakes with full marks", "parts carried")
registry = cache(pint.UnitRegistry)


@cache
def size_of(unit):
    return 1 if unit in ("", "degC") else registry().Quantity(1, unit).to_base_units().magnitude


def issued_values(course, problem):
    values = defaultdict(lambda: {"problem": problem})
    for row in read_csv(course.out / "variants.csv"):
        values[row["student_id"]][row["parameter"]] = (
            row["value"] if row["value"].isalpha() else float(row["value"]) * size_of(row["unit"])
        )
    return values


def slipped(value, factor, where):
    """All of a step, or just one of its entries on the diagonal or in the vector, is off by the factor."""
    value = np.array(value)
    places = np.flatnonzero(value * np.eye(*value.shape) if value.ndim == 2 else value)
    if where < 0.5 or not places.size:
        return value * factor
    value.flat[places[int((where - 0.5) * 2 * len(places))]] *= factor
    return value


def measure(problem, count, folder):
    """For each rate, a list of the cases: True where it counts towards the rate."""
    course = Course(folder, problem, roster=simulated_roster(count)).issue()
    (solution, mistakes), values = SOLUTIONS[problem], issued_values(course, problem)
    labels, random = course.wide()[0][1:], np.random.default_rng(0)
    parts = [label.removeprefix("q1.") for label in labels]

    withheld = []

    def hand_in(students):
        for name, student in students.items():
            with np.errstate(all="ignore"):
                solution(values[name], student)
        graded = course.grade(
            [["student_id", *labels]]
            + [
                [name, *(matlab(*student.sheet[part]) for part in parts)]
                for name, student in students.items()
            ]
        )
        withheld.extend(item.student_id for item in graded.review if item.part == "follow-through")
        marks = course.marks()
        return {name: [marks[name, label] for label in labels] for name in students}

    figures = {name: 3 + index % 2 for index, name in enumerate(values)}
    honest = {name: Student(figures[name]) for name in values}
    cases = {RATES[0]: [row["verdict"] == "correct" for rows in hand_in(honest).values() for row in rows]}

    mistaken = {name: Student(figures[name], mistake=random.choice(mistakes)) for name in values}
    results = hand_in(mistaken)
    cases[RATES[1]] = [
        any(row["diagnosis"] == mistaken[name].mistake for row in rows) for name, rows in results.items()
    ]
    cases[RATES[2]] = [all(row["marks"] == row["out_of"] for row in rows) for rows in results.values()]

    slips = {
        name: (
            random.choice(parts[:-1]),
            partial(slipped, factor=random.uniform(1.1, 1.8), where=random.uniform()),
        )
        for name in values
    }
    careless = {name: Student(figures[name], slip=slips[name]) for name in values}
    cases[RATES[3]] = [
        row["verdict"] in ("carried", "correct")
        for name, rows in hand_in(careless).items()
        for part, row in zip(parts, rows, strict=True)
        if part != slips[name][0]
        and not np.array_equal(careless[name].sheet[part][0], honest[name].sheet[part][0])
    ]
    cases["withheld"] = [True] * len(withheld) + [False] * (3 * count - len(withheld))
    return cases


def measure_copying(problem, count, folder):
    """Shares of the marks for others' answers, and whether each is listed."""
    course = Course(folder, problem, roster=simulated_roster(count)).issue()
    labels, *rows = course.wide()
    book = grader.solve(problem).quantities
    copies = {
        "neighbour": [[row[0], *rows[place - 1][1:]] for place, row in enumerate(rows[:200])],
        "textbook": [[row[0], *(str(book[label[3:]]) for label in labels[1:])] for row in rows[:200]],
    }
    cases = {}
    for source, handed in copies.items():
        graded = course.grade([labels, *handed])
        marked = graded.gradebook.dropna()
        listed = {item.student_id for item in graded.review if item.kind == "possible-copying"}
        cases[f"{source}: score"] = (marked["total"] / marked["out_of"]).tolist()
        cases[f"{source}: listed"] = [
            each in listed for each in marked["student_id"][marked["total"] < marked["out_of"]]
        ]
    return cases


if __name__ == "__main__":
    everything = defaultdict(list)
    for problem in SOLUTIONS:
        with tempfile.TemporaryDirectory() as folder:
            found = measure(problem, int(sys.argv[1]), Path(folder, "own"))
            found |= measure_copying(problem, 200, Path(folder, "copied"))
        print(problem, *(f"{np.mean(each):.2%}" for each in found.values()), flush=True)
        for rate, each in found.items():
            everything[rate] += each
    for rate, each in everything.items():
        print(f"{rate}: {np.mean(each):.3%} of {len(each)}")
