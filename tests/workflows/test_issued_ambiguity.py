"""An exam that an earlier release issued with `P*cos(60)`, which is now refused, keeps its meaning."""

import math
import shutil
from pathlib import Path

import pytest

import grader
from tests.helpers import read_csv

STORED = Path(__file__).parent / "ambiguous"


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    (tmp_path / "issued").mkdir()
    shutil.move(tmp_path / "issued.json", tmp_path / "issued")
    return tmp_path


def generate(folder, out="issued", **options):
    roster = folder / "roster.csv"
    return grader.generate(folder / "exam.toml", folder / out, roster=roster, pdf=False, **options)


def about_the_problem(notices):
    return [notice for notice in notices if "bar.toml" in notice]


def test_it_cannot_be_issued_afresh(folder):
    with pytest.raises(grader.GraderError, match="60"):
        generate(folder, "again")


def test_it_is_graded_as_it_was_issued_with_one_notice(folder):
    # The last run takes its marking from the one before.
    for exam in (None, folder / "exam.toml", None):
        graded = grader.grade(folder / "issued", folder / "key.csv", exam=exam, pdf=False)
        assert graded.gradebook["total"].tolist() == [1, 1]
        assert len(about_the_problem(graded.notices)) == 1


@pytest.mark.parametrize("has_problem_file", [True, False])
def test_it_takes_newcomers_with_one_notice(folder, has_problem_file):
    if not has_problem_file:
        (folder / "bar.toml").unlink()
    with (folder / "roster.csv").open("a") as roster:
        roster.write("s3,Simulated Cy\n")
    assert len(about_the_problem(generate(folder).notices)) == 1
    load = 1000 * float(read_csv(folder / "issued/variants.csv")[-1]["value"]) * math.cos(60)
    answer = f"[0, {load * 1000 / (200_000 * 100)}] mm"
    (folder / "late.csv").write_text(f'student_id,q1.u\ns3,"{answer}"\n')
    assert grader.grade(folder / "issued", folder / "late.csv", pdf=False).gradebook["total"].iloc[-1] == 1


def test_its_wording_can_be_amended_but_not_its_formula(folder):
    problem = folder / "bar.toml"
    problem.write_text(problem.read_text().replace("is pulled", "is loaded"))
    assert any("Amended" in notice for notice in generate(folder, amend=True).notices)
    problem.write_text(problem.read_text().replace("cos(60)", "cos(70)"))
    with pytest.raises(grader.GraderError, match="changes papers already issued"):
        generate(folder, amend=True)
