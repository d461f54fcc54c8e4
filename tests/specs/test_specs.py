"""A bad problem, exam or value is refused with its file, place and cure."""

import pytest

import grader
from grader import GraderError
from tests.helpers import LIBRARY, ROOT, Course, exam_text, problem_file, simulated_roster, solved

WALL = (ROOT / "problems" / "composite-wall.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('analysis = "heat"', 'analysis = "heet"', "Did you mean 'heat'"),
        ("format = 1", "format = 2", "Upgrade"),
        ('k = "k1"', 'k = "L1"', r"model.elements\[1\].k: 'L1' has the wrong dimension"),
        ('k = "k1"', 'kk = "k1"', "'kk' is not a key here. Did you mean 'k'"),
        ('k = "k1"', 'k = "k9"', "'k9' is not a numeric parameter"),
        ('k = "k1"', "k = \"__import__('os').getcwd()\"", "not an expression"),
        ('k = "k1"', 'k = "k1 * 9^9^9^9"', "exponent"),
        ('k = "k1"', 'k = "2 k1"', r"Write 2\*k1"),
        ("[2, 3]", "[2, 7]", r"elements\[2\] names node 2, 7"),
        ('"L1 + L2"]', '"L1 + 2"]', "same dimension"),
        ('"0.6 m"', '"0.6 mtr"', "parameters.L1: 'mtr' is not a known unit"),
        ("step = 0.05", "step = 0", "parameters.L1.step"),
        ('step = "ke1"', 'step = "ke7"', "part ke7: the analysis has no such step"),
        ('step = "T"', 'step = "T"\nunit = "kg"', "part T: the unit 'kg' has the wrong dimension"),
        ('step = "T"', 'step = "T"\ntolerance = 5', "not a tolerance"),
        ("{{ h }}", "{{ hh }}", "statement: 'hh' is not a parameter"),
        ("{{ h }}", "{{ h.__class__ }}", "statement: line 4: only"),
        ("{{ h }}", r"\input{/etc/passwd}", r"\\input is not supported"),
        ("{{ h }}$", "{{ h }}", "never closed"),
        ("[model]", "[model", "not valid TOML.*line"),
        ("[parameters]", 'constraints = ["L1 > 9 m"]\n[parameters]', "no draw meets"),
    ],
)
def test_faults_in_a_problem_file(tmp_path, old, new, words):
    assert old in WALL
    (tmp_path / "wall.toml").write_text(WALL.replace(old, new, 1), "utf-8")
    with pytest.raises(GraderError, match=rf"wall\.toml: .*{words}"):
        grader.solve(tmp_path / "wall.toml", seed=1)


@pytest.mark.parametrize(
    ("problem", "values", "words"),
    [
        ("composite-wall", {"L1": "-0.6 m"}, "L1 must be positive"),
        ("composite-wall", {"L1": "3 kg"}, "L1: the unit 'kg' has the wrong dimension"),
        ("composite-wall", {"T_in": "-300 degC"}, "absolute zero"),
        ("composite-wall", {"L9": "1 m"}, "'L9' is not a parameter"),
        ("composite-wall", {"L1": "1e999 m"}, "beyond"),
        ("cst-stiffness", {"y3": "30 mm"}, "flat triangle"),
        ("cst-stiffness", {"nu": 0.5, "plane": "strain"}, "Poisson"),
        ("cst-stiffness", {"plane": "strane"}, "Did you mean 'strain'"),
        ("axisymmetric-stress", {"r1": "-5 mm"}, "node 1 has a negative radius"),
        ("quad-mapping", {"x3": "25 mm", "y3": "25 mm"}, "concave"),
        ("composite-wal", {}, "Did you mean 'composite-wall'"),
    ],
)
def test_unphysical_values(problem, values, words):
    with pytest.raises(GraderError, match=words):
        grader.solve(problem, values)


def test_a_mechanism_a_backward_element_and_a_huge_mesh(tmp_path):
    square = {
        "nodes": [[0, 0], ["1 m", 0], ["1 m", "1 m"], [0, "1 m"]],
        "k": "1 N/m",
        "supports": [{"node": 1}, {"node": 2}],
    }
    square["elements"] = [{"nodes": nodes} for nodes in ([2, 3], [3, 4], [4, 1])]
    bar = {
        "nodes": [0, "-1 m"],
        "elements": [{"nodes": [1, 2], "E": "1 Pa", "A": "1 m^2"}],
        "supports": [{"node": 1}],
    }
    for analysis, model, words in [
        ("truss", square, "mechanism: u[34] can move"),
        ("bar", bar, "element 1 has a zero or negative length"),
        ("bar", bar | {"nodes": [0] * 5000}, "5000 nodes; the limit"),
    ]:
        with pytest.raises(GraderError, match=words):
            grader.solve(problem_file(tmp_path, analysis, model))


def test_values_in_other_units_and_below_zero():
    assert solved("composite-wall", {"T_in": "1273.15 K", "L1": "600 mm", "T_inf": "86 degF"})[
        "T"
    ] == pytest.approx(solved("composite-wall")["T"])
    assert solved("composite-wall", {"T_in": "-20 degC"})["T"][0] == pytest.approx(253.15)
    assert solved("cst-thermal", {"dT": "20 degC"})["F"] == pytest.approx(solved("cst-thermal")["F"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (exam_text("composite-wall").replace('seed = "autumn"', ""), "seed: this is missing"),
        (exam_text("composite-wall", "pin-fin").replace("q2", "Q1"), "question Q1: this id is taken"),
        (exam_text("composite-wall\nmarks = {T = -1}"), r"questions\[1\].marks.*T"),
        (exam_text("composite-wall\nmarks = {T2 = 1}"), "marks: 'T2' is not asked"),
        (exam_text("composite-wall\nfixed = {L1 = '-1 m'}"), "L1 must be positive"),
        (exam_text("beam-modes\nparts = ['mode2']"), "only some variants have this step"),
        (exam_text("fixed-beam-udl\nunits = {F = 'kN'}"), "List a unit for each kind"),
        (exam_text("missing.toml"), "missing.toml: No such file"),
        (exam_text("pin-fin", top="[marking.credits]\nsine = 0.5"), "Did you mean 'sign'"),
        (exam_text("pin-fin", top="[columns]\nq1.TT = 'x'"), "columns: 'q1.TT'"),
        (exam_text("pin-fin").replace("title =", "title\xa0="), "no-break"),
        (exam_text("pin-fin").replace('"Midterm"', "“Midterm”"), "straight quotes"),
    ],
)
def test_faults_in_an_exam_file(tmp_path, text, words):
    course = Course(tmp_path)
    course.write("exam.toml", text)
    with pytest.raises(GraderError, match=rf"exam\.toml: .*{words}"):
        course.issue()
    assert not course.out.exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_by_windows_editors(tmp_path, encoding):
    (tmp_path / "wall.toml").write_bytes(WALL.replace("degC", "°C").replace("\n", "\r\n").encode(encoding))
    assert solved(tmp_path / "wall.toml")["T"] == pytest.approx(solved("composite-wall")["T"])


@pytest.mark.parametrize("name", LIBRARY)
def test_the_library_checks_clean(name):
    assert grader.check(name).findings == []


@pytest.mark.parametrize(
    ("question", "kind"),
    [
        ("tapered-plate\nparts = ['u']", "mistake-passes"),
        ("tapered-plate\nparts = ['stress']", "rounding"),
        ("uniform-bar-modes\nparts = ['mode1']", "neighbour"),
        ("spring-mass\nfixed = {k = 2000}", "few-variants"),
        ("tapered-plate\nfixed = {P = '9000 kN'}", "unrealistic"),
        ("spring-truss\nfixed = {theta1 = 179.99, k = 1e-4}", "unrealistic"),
        ("cst-stiffness\nfixed = {y1 = 10, y3 = 10}", "singular"),
    ],
)
def test_check_finds_poor_questions(tmp_path, question, kind):
    assert kind in {finding.kind for finding in grader.check(Course(tmp_path, question).exam).findings}


def test_singular_draws_are_drawn_again(tmp_path):
    course = Course(
        tmp_path, "cst-stiffness\nfixed = {y1 = 10, y3 = 10}", roster=simulated_roster(80)
    ).issue()
    assert all(float(answers["q1.area"].split()[0]) > 0 for answers in course.key().values())
