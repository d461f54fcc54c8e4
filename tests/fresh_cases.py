"""Count the fair verdicts on the model-labelled cases that docs/marking.md reports.

They are no test: a marker that is tuned to them needs fresh ones.
"""

from collections import Counter

import numpy as np

import grader
from tests.helpers import ROOT, cases

PROBLEMS = ROOT / "tests" / "cases" / "problems"


def marked(case):
    name = case["problem"]
    problem = PROBLEMS / name if name.endswith(".toml") else name
    return grader.mark(problem, case["answers"], case.get("parameters"))


def outcome(case, marks):
    verdicts = {name: marks[name].verdict for name in case["expect"]}
    unfair = {verdict for name, verdict in verdicts.items() if verdict not in case["expect"][name]["verdict"]}
    if unfair - {"unreadable"}:
        return "definite and unfair"
    return "sent to review" if unfair else "fair"


def share_of(marks):
    return sum(mark.marks for mark in marks.values()) / sum(mark.out_of for mark in marks.values())


if __name__ == "__main__":
    for name in ("fresh-scripts", "fresh-typed", "fresh-cases"):
        results = [(case, marked(case)) for case in cases(name)]
        print(name, dict(Counter(outcome(*result) for result in results)))
        invented = [share_of(marks) for case, marks in results if case.get("kind") == "gaming"]
        if invented:
            print(f"  marks for invented work: {np.mean(invented):.1%}")
