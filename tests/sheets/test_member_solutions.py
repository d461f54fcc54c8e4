"""The solutions of trusses, beams and frames work what is asked, and what they state is true."""

import math
import re

import numpy as np
import pytest

from grader.notation.blocks import Answer, Matrix, Result, Table
from grader.notation.drawing import Drawing
from grader.notation.numbers import number, plain
from grader.sheets.solutions import working
from tests.calculator import Calculator, displays, redo
from tests.helpers import assert_close, problem_file, solved
from tests.sheets.test_story import exact_row, questions, solution
from tests.sheets.test_working import printed

MEMBERS = "spring-truss truss-mass fixed-beam-point-load fixed-beam-udl beam-modes portal-frame".split()


def cantilever(tmp_path, tip, parts):
    model = {
        "nodes": [[0, 0], tip],
        "elements": [{"nodes": [1, 2], "E": 7, "A": 3, "I": 2, "w": -1}],
        "supports": [{"node": 1, "type": "clamped"}],
    }
    return problem_file(tmp_path, "frame", model, parts, units="none")


@pytest.mark.parametrize("name", MEMBERS)
def test_each_part_is_boxed_once_and_every_line_follows(name):
    for asked in questions(name, drawn=2):
        blocks = list(working(asked))
        boxed = [part for block in blocks if isinstance(block, Answer) for part in block.parts]
        assert sorted(boxed) == sorted(map(asked.label, asked.question.parts))
        assert redo(blocks) >= 4


def test_a_given_angle_is_used_as_it_is():
    text = printed(solution("spring-truss"))
    assert r"\cos\left(135{}^{\circ}\right)" in text
    assert "coordinate" not in text and r"\Delta x" not in text


def test_the_stresses_of_a_truss_are_checked_at_a_joint():
    text = printed(solution("spring-truss"))
    assert "pulls node 1" in text and "give the reactions" not in text
    assert re.search(r"\\sum F_y = .* -50 (=|\\approx) 0", text)


@pytest.mark.parametrize("name", ["fixed-beam-udl", "portal-frame"])
def test_end_forces_are_not_worked_unless_they_are_needed(name):
    text = printed(solution(name))
    assert r"\mathbf{p}" not in text and r"\mathbf{T}^{(" not in text
    assert "exact" in text


@pytest.mark.parametrize("part", ["local1", "T1", "local_load1", "ke1", "end_forces1"])
def test_any_step_of_a_frame_is_worked_when_it_alone_is_asked(tmp_path, part):
    blocks = solution(cantilever(tmp_path, [3, 4], [part]))
    assert redo(blocks) >= 1
    assert sum(isinstance(block, Answer) for block in blocks) == 1


def test_the_printed_pattern_and_its_five_terms_give_a_frame_elements_matrix(tmp_path):
    problem = cantilever(tmp_path, [3, 4], ["local1"])
    text = " ".join(displays(solution(problem)))
    pattern, _, terms = re.findall(r"\\begin\{bmatrix\}.*?\\end\{bmatrix\}", text)[:3]
    assert r"EA/L_e \\ 12EI/L_e^3 \\ 6EI/L_e^2 \\ 4EI/L_e \\ 2EI/L_e" in terms
    for place, value in enumerate([21 / 5, 12 * 14 / 125, 6 * 14 / 25, 4 * 14 / 5, 2 * 14 / 5], 1):
        pattern = pattern.replace(f"k_{place}", f"{value:.6f}")
    assert_close(Calculator(pattern).result(), solved(problem)["local1"])


@pytest.mark.parametrize("tip", [[0, 2], [-2, 0], [0, -2]])
def test_what_is_said_of_turning_a_member_along_an_axis_is_true(tmp_path, tip):
    problem = cantilever(tmp_path, tip, ["ke1", "local1"])
    sentence = re.search(r"so turning it .*?:", printed(solution(problem)))[0]
    order = [1, 0, 2, 4, 3, 5] if "swaps" in sentence else range(6)
    signs = np.array([-1 if letter in sentence.partition("those of")[2] else 1 for letter in "uvθ" * 2])
    found = solved(problem)
    assert_close(found["local1"][np.ix_(order, order)] * np.outer(signs, signs), found["ke1"])


def test_a_beams_frequencies_are_compared_with_those_of_the_continuous_beam(tmp_path):
    model = {
        "solve": "modes",
        "nodes": [0, 1],
        "elements": [{"nodes": [1, 2], "E": 1, "I": 1, "A": 1, "rho": 1}],
        "supports": [{"node": 1, "type": "clamped"}],
    }
    blocks = solution(problem_file(tmp_path, "beam", model, ["omega"], units="none"))
    # The roots of cos β cosh β = -1.
    assert exact_row(blocks) == pytest.approx([1.875104**2, 4.694091**2], rel=5e-5)
    assert "too high" in printed(blocks)


def test_every_part_of_a_wide_answer_is_boxed_with_its_factor():
    wide = Matrix([["1.2345678"] * 12], before="10^{8}")
    first, second = Result(wide, "K", before="K =", letter="(b)").in_parts()
    assert first.letter == second.letter == "(b)"
    assert first.body.before == second.body.before == "10^{8}"
    assert first.body.cells[0] + second.body.cells[0] == wide.cells[0]


def test_the_blocks_of_a_frame_make_up_its_stiffness_matrix():
    lines = list(displays(solution("portal-frame")))
    blocks = dict(line.split(" = ") for line in lines if re.match(r"\\mathbf\{K\}_", line))
    (layout,) = (line for line in lines if line.startswith(r"\mathbf{K} ="))

    def block(name):
        if name == r"\mathbf{0}":
            return np.zeros((3, 3))
        matrix = Calculator(blocks[name.removesuffix("^T")]).result()
        return matrix.T if name.endswith("^T") else matrix

    names = re.findall(r"\\mathbf\{(?:0\}|K\}_\{\d+\}(?:\^T)?)", layout)
    whole = np.block([[block(name) for name in names[start : start + 4]] for start in range(0, 16, 4)])
    assert whole == pytest.approx(solved("portal-frame")["K"], rel=1e-4)
    assert len(blocks) == 5


def test_a_frames_displacements_and_loads_are_boxed_node_by_node():
    text = printed(solution("portal-frame"))
    found = solved("portal-frame")
    moves = re.findall(r"\} = (.*?)\\,\\mathrm", text[text.index("matrix}u_{1} =") :])
    assert [Calculator(move).result() for move in moves[:6]] == pytest.approx(found["u"][:6], rel=1e-4)
    loads = re.findall(r"\\mathbf\{F\}_\{[12]\} = (.*?\\end\{bmatrix\})", text)
    assert np.ravel([Calculator(load).result() for load in loads]) == pytest.approx(found["F"][:6], rel=1e-4)


def test_the_terms_of_equal_members_are_tabulated_once(tmp_path):
    (table,) = (
        block for block in solution(cantilever(tmp_path, [3, 4], ["local1"])) if isinstance(block, Table)
    )
    terms = [float(cell.strip("$")) for cell in table.rows[0][1:]]
    assert terms == pytest.approx([5, 21 / 5, 12 * 14 / 125, 6 * 14 / 25, 4 * 14 / 5, 2 * 14 / 5])
    (table,) = (block for block in solution("portal-frame") if isinstance(block, Table))
    assert [row[0] for row in table.rows] == ["1", "2, 3"]


def test_the_printed_transformation_is_the_one_that_is_marked(tmp_path):
    problem = cantilever(tmp_path, [3, 4], ["ke1"])
    pattern = re.search(r"\\mathbf\{t\} = (.*?\\end\{bmatrix\})", printed(solution(problem)))[1]
    one_node = Calculator(pattern.replace("c", "0.6").replace("s", "0.8")).result()
    assert_close(np.kron(np.eye(2), one_node), solved(problem)["T1"])


@pytest.mark.parametrize("second_support", ["xy", "x"])
def test_masses_come_first_unless_a_stiffness_is_asked(tmp_path, second_support):
    model = {
        "solve": "modes",
        "nodes": [[0, 0], [4, 0], [0, 3]],
        "elements": [{"nodes": ends, "E": 9, "A": 1, "rho": 2} for ends in ([1, 2], [2, 3], [1, 3])],
        "supports": [{"node": 1}, {"node": 3, "fix": second_support}],
    }
    for parts, is_mass_first in ((["M", "omega"], True), (["K", "M", "omega"], False)):
        blocks = solution(problem_file(tmp_path, "truss", model, parts, units="none"))
        text = " ".join(displays(blocks))
        assert (text.index(r"\mathbf{M} =") < text.index(r"\frac{E")) == is_mass_first
        # The bars are 12 long in all.
        assert re.search(r"\\sum \\rho AL = .* = 24", text) and redo(blocks) >= 8


@pytest.mark.parametrize(("middle", "is_symmetric"), [(1, True), (0.8, False)])
def test_symmetry_is_said_to_uncouple_only_a_symmetric_beam(tmp_path, middle, is_symmetric):
    model = {
        "solve": "modes",
        "nodes": [0, middle, 2],
        "elements": [{"nodes": [node, node + 1], "E": 1, "I": 1, "A": 1, "rho": 1} for node in (1, 2)],
        "supports": [{"node": node, "type": "clamped"} for node in (1, 3)],
    }
    blocks = solution(problem_file(tmp_path, "beam", model, ["omega"], units="none"))
    assert redo(blocks) >= 2
    assert ("uncouples" in printed(blocks)) == is_symmetric


def test_a_spring_beside_a_bar_carries_its_share_of_their_stiffness(tmp_path):
    bar = {"E": 3, "A": 1}
    model = {
        "nodes": [[0, 0], [0, 1], [1, 0], [0, -1]],
        "elements": [{"nodes": [1, 2], **bar}, {"nodes": [1, 3], **bar}, {"nodes": [4, 1], "k": 1}],
        "supports": [{"node": node, "fix": "xy"} for node in (2, 3, 4)],
        "loads": [{"node": 1, "fy": -8}],
    }
    text = printed(solution(problem_file(tmp_path, "truss", model, ["forces"], units="none")))
    assert r"bar 1 carries $75.0\%$ and spring 3 carries $25.0\%$. Any force in bar 2" in text


def test_a_load_is_shared_when_no_bar_is_at_right_angles_to_it(tmp_path):
    bar = {"E": 3, "A": 1}
    model = {
        "nodes": [[0, 0], [-1, 1], [1, 1]],
        "elements": [{"nodes": [1, 2], **bar}, {"nodes": [1, 3], **bar}],
        "supports": [{"node": node, "fix": "xy"} for node in (2, 3)],
        "loads": [{"node": 1, "fy": -8}],
    }
    text = printed(solution(problem_file(tmp_path, "truss", model, ["forces"], units="none")))
    assert r"bar 1 carries $50.0\%$ and bar 2 carries $50.0\%$." in text and "right angles" not in text


def test_a_beam_is_checked_with_its_real_loads_in_kilonewtons():
    values = {"L1": "2 m", "L2": "4 m", "P": "10 kN", "w": "8 kN/m"}
    *_, forces, moments = displays(solution("fixed-beam-udl", **values))
    assert r"-10 -8 \times 4" in forces
    # The 32 kN of the distributed load acts 4 m from the left end.
    assert r"-10 \times 2 -8 \times 4 \times 4" in moments


def test_the_ending_finds_the_extremes_of_a_propped_cantilever(tmp_path):
    model = {
        "nodes": [0, 8],
        "elements": [{"nodes": [1, 2], "E": 100, "I": 2, "w": -3}],
        "supports": [{"node": 1, "type": "fixed"}, {"node": 2, "type": "roller"}],
    }
    text = printed(solution(problem_file(tmp_path, "beam", model, ["reactions"], units="none")))
    # The tables give wL²/8 at the wall, and 0.0054161 wL⁴/EI at 0.5785 L from it.
    assert "$24$, hogging, at node 1" in text
    assert "$0.3328$, near $x = 4.63$" in text


def test_a_tie_is_rounded_one_way_whatever_the_noise():
    ties = [np.nextafter(275625.0, towards) for towards in (0, 275625, np.inf)]
    assert len({number(tie) for tie in ties}) == len({plain(tie) for tie in ties}) == 1


def test_a_beams_end_values_and_peak_are_those_of_the_tables(tmp_path):
    model = {"nodes": [0, 8], "EI": 200, "w": -3}
    model["supports"] = [{"node": 1, "type": "fixed"}, {"node": 2, "type": "roller"}]
    blocks = solution(problem_file(tmp_path, "beam", model, ["reactions"], units="none"))
    (table,) = (block for block in blocks if isinstance(block, Table))
    # The shears are 5wL/8 and 3wL/8, and the moment peaks at 9wL²/128, at 5L/8 from the wall.
    assert list(table.rows[0]) == ["1", "$15$", "$-9$", "$-24$", "$0$"]
    assert re.search(r"At \$5\$ into element 1 .*? = 13\.5\$", printed(blocks))


def test_springs_share_a_load_as_their_sides_are_stiff():
    blocks = solution("spring-assembly")
    # On the left, 1000 lb/in is in series with 500 and 1500 side by side.
    assert "$666.67 : 3000$" in printed(blocks)
    assert not any(isinstance(block, Drawing) for block in blocks)
    assert redo(blocks) >= 8


@pytest.mark.parametrize(("load", "is_neglected"), [("30 kN", True), ("0.1 kN", False)])
def test_a_plates_weight_is_neglected_only_where_it_is_small(load, is_neglected):
    blocks = solution("tapered-plate", P=load)
    assert ("neglect" in printed(blocks)) == is_neglected
    assert (r"\delta_{1} =" in printed(blocks)) != is_neglected
    assert "mm^{4}" not in printed(blocks) and redo(blocks) >= 12


def test_walls_prevent_the_free_expansion(tmp_path):
    model = {"nodes": [0, 2, 5], "E": 7, "A": 1, "alpha": 0.001, "dT": -4, "supports": [{"nodes": [1, 3]}]}
    text = printed(solution(problem_file(tmp_path, "bar", model, ["stress"], units="none")))
    assert re.search(r"would shorten the bar by .* = 0\.02\$.* adds tension", text)


def test_a_small_weight_is_left_out_of_both_results_so_that_it_hides_no_error():
    blocks = solution("tapered-plate", w1="60 mm", w2="40 mm", P="4 kN")
    assert "neglect it in both" in printed(blocks) and "too stiff" in printed(blocks)
    *_, table = (block for block in blocks if isinstance(block, Table))
    stretch = 4000 * 150 / 200000
    exact, found = (float(row[1].split("$")[1]) for row in table.rows)
    assert [exact, found] == pytest.approx([stretch * math.log(600 / 500) / 100, stretch / 550], rel=5e-5)
