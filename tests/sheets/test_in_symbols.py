"""A question that is asked in symbols is solved in symbols alone."""

import re

from grader.notation.blocks import Answer
from tests.helpers import problem_file
from tests.sheets.test_story import solution
from tests.sheets.test_working import printed

TRUSS = {
    "nodes": [[0, 0], ["4*L", 0], [0, "3*L"]],
    "elements": [{"nodes": [1, 2]}, {"nodes": [3, 2]}],
    "E": "E",
    "A": "A",
    "supports": [{"node": 1}, {"node": 3}],
    "loads": [{"node": 2, "fy": "-P"}],
}


def test_a_truss_is_worked_once_and_without_its_stand_in_numbers(tmp_path):
    steps = [
        {"name": "stiff", "title": "global stiffness matrix", "formula": "K", "symbols": True},
        {"name": "move", "title": "displacements", "formula": "u", "symbols": True},
    ]
    given = {"E": "200 GPa", "A": "300 mm^2", "L": "2 m", "P": "12 kN"}
    blocks = solution(
        problem_file(tmp_path, "truss", TRUSS, ["stiff", "move"], parameters=given, steps=steps)
    )
    text = printed(blocks)
    assert not re.search(r"\\mathrm|10\^|12000", text)
    assert text.count("global stiffness matrix") == 1
    assert [block.parts for block in blocks if isinstance(block, Answer)] == [["q1.stiff"], ["q1.move"]]
