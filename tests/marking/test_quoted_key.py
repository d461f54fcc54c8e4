"""What feedback calls the key is the key."""

import grader
from tests.helpers import problem_file


def test_rounded_working_does_not_change_the_key_that_is_quoted(tmp_path):
    model = {
        "nodes": [0, 300, 700],
        "elements": [{"nodes": [1, 2], "E": 70e3, "A": 2400}, {"nodes": [2, 3], "E": 200e3, "A": 600}],
        "supports": [{"nodes": [1, 3]}],
        "loads": [{"node": 2, "force": 200e3}],
    }
    path = problem_file(tmp_path, "bar", model, ["u2", "stress"], units="N, mm")
    # The step moves by 200/860 mm, and each stress is E times that over the length.
    rounded = grader.mark(path, {"u2": "0.233", "stress": "10 20"})["stress"].feedback
    assert "the key, [54.264, -116.28]" in rounded
    slipped = grader.mark(path, {"u2": "0.3", "stress": "10 20"})["stress"].feedback
    assert "what follows from your" in slipped
    assert "[70, -150]" in slipped
