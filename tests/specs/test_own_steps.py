"""An author's own steps, answers in symbols, and pictures."""

import numpy as np
import pypdfium2
import pytest
from PIL import Image

import grader
from grader import GraderError
from tests.helpers import ENGINES, Course, assert_close, problem_file, solved

GIVEN = {"P": "12 kN", "L": "2 m", "E": "200 GPa", "A": "300 mm^2", "k": "5 kN/m"}
ROD = {
    "nodes": [0, "L", "2*L"],
    "E": "E",
    "A": "A",
    "supports": [{"node": 1}],
    "loads": [{"node": 3, "force": "P"}],
}
SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="80" height="40">'
    '<script>alert(1)</script><rect width="80" height="40" fill="red"/></svg>'
)


def problem(folder, formulas, model=None, more=None, **top):
    steps = [{"name": name, "title": name, "formula": text} for name, text in formulas.items()]
    steps[-1] |= more or {}
    return problem_file(
        folder, "bar" if model else "steps", model or {}, list(formulas), parameters=GIVEN, steps=steps, **top
    )


def test_matrices_and_a_linear_system(tmp_path):
    found = solved(
        problem(
            tmp_path,
            {"K": "k*[[2, -1], [-1, 1]]", "u": "solve(K, [0, P])", "work": "P*u[2]/2", "size": "det(K)"},
        )
    )
    assert_close(found["u"], [2.4, 4.8])
    assert_close(found["work"], 28800)
    assert_close(found["size"], 25e6)


def test_a_step_after_an_analysis(tmp_path):
    assert_close(solved(problem(tmp_path, {"safety": "250 MPa / max(abs(stress))"}, ROD))["safety"], 6.25)


def test_a_slip_is_named_and_carried():
    marks = grader.mark(
        "pressure-vessel", {"hoop": "160", "axial": "40", "strain": "[7.4e-4 -4e-5]", "growth": "0.592"}
    )
    assert [each.verdict for each in marks.values()][1:] == ["correct", "carried", "carried"]
    assert marks["hoop"].diagnosis


@pytest.mark.parametrize(
    ("answer", "verdict"), [("2PL/(EA)", "correct"), ("(P*L/A)*2/E", "correct"), ("PL/(EA)", "wrong")]
)
@pytest.mark.parametrize(("formula", "model"), [("u3", ROD), ("2*P*L/(E*A)", None)])
def test_an_answer_in_symbols(tmp_path, formula, model, answer, verdict):
    path = problem(tmp_path, {"tip": formula}, model, {"symbols": True})
    assert grader.mark(path, {"tip": answer})["tip"].verdict == verdict


@pytest.mark.parametrize(
    ("formula", "more", "complaint"),
    [
        ("P + L", {}, "one term is a force and another a length"),
        ("P/A", {"unit": "mm"}, "wrong dimension"),
        ("[P, P]*[[1, 2, 3]]", {}, "cannot be multiplied"),
        ("[P, P][3]", {}, "Count from 1"),
        ("later*2", {}, "neither a parameter nor an earlier step"),
        ("solve([[k, k], [k, k]], [P, 2*P])", {}, "no finite value"),
        ("P.__class__", {}, "not an expression"),
        ("9^9^9^9", {}, "over the limit"),
        ("(P*L + E*A*L + k*L^2)^40", {"symbols": True}, "over the limit"),
    ],
)
def test_a_bad_formula_is_refused(tmp_path, formula, more, complaint):
    with pytest.raises(GraderError, match=rf"problem\.toml: .*{complaint}"):
        grader.solve(problem(tmp_path, {"bad": formula}, None, more))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", ["png", "jpg", "pdf", "svg"])
def test_a_picture_is_printed_and_kept_with_the_exam(tmp_path, kind, engine):
    picture = tmp_path / f"my figure.{kind}"
    if kind == "svg":
        picture.write_text(SVG)
    else:
        Image.new("RGB", (80, 40), "red").save(picture)
    problem(tmp_path, {"stress": "P/A"}, picture=picture.name)
    course = Course(tmp_path, "problem.toml", top='feedback_solutions = "all"')
    course.issue(pdf=True, forms=True, engine=engine)
    picture.unlink()
    course.grade(pdf=True, engine=engine)
    for sheet in (course.out / "papers" / "s2.pdf", course.results / "feedback" / "s2.pdf"):
        pages = (
            np.array(page.render(scale=0.5).to_pil().convert("RGB"), int)
            for page in pypdfium2.PdfDocument(sheet.read_bytes())
        )
        assert any((pixels[..., 0] - pixels[..., 1] > 200).mean() > 0.04 for pixels in pages)
    form = (course.out / "forms" / "s2.html").read_text("utf-8")
    assert "data:image/jpeg" in form and "alert(1)" not in form


@pytest.mark.parametrize(
    ("content", "complaint"),
    [(b"words", "cannot be read"), (b"<svg><", "cannot be read"), (b"0" * 6_000_000, "5 MB")],
    ids=["text", "broken", "large"],
)
def test_a_bad_picture_is_refused(tmp_path, content, complaint):
    (tmp_path / "figure.png").write_bytes(content)
    with pytest.raises(GraderError, match=f"picture: .*figure.png.*{complaint}"):
        grader.solve(problem(tmp_path, {"stress": "P/A"}, picture="figure.png"))


@pytest.mark.parametrize(
    ("formula", "answer"),
    [
        ("K", "[EA/L + k]"),
        ("u2", "P/(k + EA/L)"),
        ("reactions", "[-P*EA/(EA + kL), -P*kL/(EA + kL)]"),
        ("u", "u2 = PL/(kL + EA)"),
    ],
)
def test_sums_in_symbols_with_the_supports_struck_out(tmp_path, formula, answer):
    model = {
        "nodes": [0, "L", "2*L"],
        "elements": [{"nodes": [1, 2], "E": "E", "A": "A"}, {"nodes": [2, 3], "k": "k"}],
    }
    model |= {"supports": [{"node": 1}, {"node": 3}], "loads": [{"node": 2, "force": "P"}]}
    path = problem(tmp_path, {"found": formula}, model, {"symbols": True})
    assert grader.mark(path, {"found": answer})["found"].verdict == "correct"


def test_a_formula_that_holds_only_while_a_gap_is_open_is_refused(tmp_path):
    model = ROD | {"supports": [{"node": 1}, {"node": 3, "gap": "L/1000"}]}
    with pytest.raises(GraderError, match="no formula of the parameters"):
        grader.solve(problem(tmp_path, {"tip": "u"}, model, {"symbols": True}))
