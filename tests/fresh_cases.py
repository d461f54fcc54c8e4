"""Count the fair verdicts on the model-labelled cases that docs/marking.md reports.

They are no test: a marker that is tuned to them needs fresh ones.
"""

import json
from collections import Counter

import grader
from tests.helpers import ROOT

if __name__ == "__main__":
    counts = Counter()
    for case in json.loads((ROOT / "tests" / "cases" / "fresh-cases.json").read_text("utf-8")):
        marks = grader.mark(case["problem"], case["answers"], case.get("parameters"))
        unfair = {
            marks[name].verdict
            for name, fair in case["expect"].items()
            if marks[name].verdict not in fair["verdict"]
        }
        counts[
            "definite and unfair" if unfair - {"unreadable"} else "sent to review" if unfair else "fair"
        ] += 1
    print(dict(counts))
