"""What users stored with earlier releases. These files were written by them: never regenerate any."""

import shutil

import grader
from tests.helpers import ROOT, read_csv, snapshot


def test_an_exam_issued_in_format_1_still_gets_the_same_marks(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "format1", tmp_path / "exam")
    grader.grade(folder, folder / "answers.csv", overrides=folder / "overrides.csv", pdf=False)
    columns = ("student_id", "question", "part", "verdict", "marks", "out_of")
    marks, expected = (
        [[row[name] for name in columns] for row in read_csv(path)]
        for path in (folder / "results" / "marks.csv", folder / "marks.csv")
    )
    assert marks == expected
    assert grader.generate(folder / "exam.toml", folder, roster=folder / "roster.csv", pdf=False).new == []


def test_saved_forms_results_and_overrides_of_format_1_keep_working(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "format1_course", tmp_path / "course")
    issued, results, before = folder / "issued", folder / "results", snapshot(folder / "results")
    for overrides in (None, folder / "mine.csv"):
        graded = grader.grade(issued, folder / "saved", results, overrides=overrides, pdf=False)
        assert (graded.gradebook["total"].tolist(), graded.review, graded.moved) == ([7, 6], [], {})
    # Nothing says whether such a folder was edited, so what changes is kept.
    assert snapshot(results / "kept-1").items() <= before.items()
    assert "overrides.csv" in snapshot(results / "kept-1")
    (folder / "roster.csv").write_text("student_id,name\n429,Simulated Ada\ns3,Simulated Cy\n")
    key = read_csv(issued / "key.csv")
    assert grader.generate(folder / "exam.toml", issued, roster=folder / "roster.csv", pdf=False).new == [
        "s3"
    ]
    assert read_csv(issued / "key.csv")[: len(key)] == key


def test_an_exam_with_sections_its_saved_forms_and_its_results_keep_working(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests" / "format1_sections", tmp_path / "course")
    monkeypatch.chdir(folder)
    before = {name: read_csv(folder / name) for name in ("results/marks.csv", "issued/key.csv")}
    graded = grader.grade("issued", "saved", "results", engine="typst")
    # All right; all right, with one answer retyped, less a tenth; one question short, under an extension.
    assert graded.gradebook["total"].tolist() == [26, 23.4, 16]
    assert ([item.kind for item in graded.review], graded.moved, graded.notices) == (["late"], {}, [])
    columns = ("student_id", "question", "part", "verdict", "marks", "out_of")
    was, now = (
        [[row[name] for name in columns] for row in rows]
        for rows in (before["results/marks.csv"], read_csv(folder / "results/marks.csv"))
    )
    assert now == was
    assert grader.bundle("results", "merge.csv").students == ["0429", "s2", "s3"]
    assert grader.generate("exam.toml", "issued", roster="roster.csv", engine="typst").new == []
    assert read_csv(folder / "issued/key.csv") == before["issued/key.csv"]
