"""Huge input, interruptions and full disks."""

import errno
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from grader import GraderError
from tests.helpers import command, snapshot, write_csv
from tests.workbooks import ods, xlsx, zipped

resource = pytest.importorskip("resource", reason="limits on memory and file size need a Unix")


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def far_cell():
    archive = zipfile.ZipFile(io.BytesIO(xlsx([["student_id", "q1.T"], ["s2", 1]])))
    return zipped(
        {name: archive.read(name).replace(b'r="B2"', b'r="XFD1048576"') for name in archive.namelist()}
    )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: zipped({"a.csv": b"0" * 310 * 2**20}), "unpacks past the limit"),
        (lambda: zipped({"a.zip": zipped({"b.zip": zipped({"c.csv": "x"})})}), "two levels"),
        (far_cell, "spans over the limit"),
        (lambda: ods([["x"]], '"900000"'), "spans over the limit"),
        (lambda: bytes(range(256)) * 50, "not a text file"),
    ],
    ids=["zip bomb", "nested zips", "far cell", "repeated cells", "binary"],
)
def test_huge_files_are_refused_under_a_cap(course, make, words):
    run = command("grade", course.out, course.write("answers", make()), "--no-pdf", preexec_fn=capped)
    assert run.returncode == 1
    assert words in run.stderr
    assert "Traceback" not in run.stderr


def test_a_file_over_the_limit_is_not_read(course):
    with course.write("answers.csv", "").open("wb") as file:
        file.truncate(2**30)
    with pytest.raises(GraderError, match="over the limit of 300 MB"):
        course.grade(course.folder / "answers.csv")


def test_no_cell_stalls_the_class(course):
    header, good, *_ = course.wide()
    runs = [
        "1",
        "1,",
        "1 ",
        "(",
        "[",
        "{",
        "-",
        "9^",
        "e",
        "1.",
        "a=",
        "m",
        "1 m/",
        "_{",
        "\\frac{",
        "²",
        " ,",
        "1 000",
        "(1",
        "=",
        "\n",
        "1;",
    ]
    cells = [run * (19_000 // len(run)) + end for run in runs for end in ("", "x")] + ["7" * 2_000_000]
    rows = [["Timestamp", *header], ["", *good]] + [
        [f"2026-03-02 09:{minute:02}", "s2", *[cell] * 2] for minute, cell in enumerate(cells)
    ]
    run = command(
        "grade",
        course.out,
        write_csv(course.folder / "a.csv", rows),
        "--out",
        course.results,
        "--attempt",
        "best",
        "--no-pdf",
        preexec_fn=capped,
    )
    assert (run.returncode, "Warning" in run.stderr) == (0, False)
    assert course.totals() == {"0429": 20, "s2": 0, "s3": None}


def test_a_full_disk_leaves_the_results_whole(course):
    course.grade(course.wide()[:2])
    before = snapshot(course.results)
    for size in (100, 3000, 9000):

        def small_disk(size=size):
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

        run = command(
            "grade",
            course.out,
            course.out / "key.csv",
            "--out",
            course.results,
            "--no-pdf",
            preexec_fn=small_disk,
        )
        assert (run.returncode, "Nothing was changed" in run.stderr, "Traceback" in run.stderr) == (
            1,
            True,
            False,
        )
        assert snapshot(course.results) == before


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_stopping_generate_leaves_the_issued_exam_whole(course, failure):
    before = snapshot(course.out)
    course.write("roster.csv", course.roster.read_text() + "s4,Simulated Di\n")

    def stop(*_):
        raise failure

    with pytest.raises((KeyboardInterrupt, GraderError)):
        course.issue(forms=True, progress=stop)
    assert snapshot(course.out) == before


def test_ctrl_c_while_files_are_moved_lets_the_move_finish(course, monkeypatch):
    moves, replace = [], Path.replace

    def interrupted(source, target):
        moves.append(target)
        if len(moves) == 4:
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        course.grade()
    assert set(course.totals().values()) == {20}
    assert (course.results / "report.html").exists()


def test_a_kill_while_files_are_moved_is_completed_by_the_next_run(course):
    course.write("roster.csv", course.roster.read_text() + "s4,Simulated Di\n")
    script = f"""
import os, pathlib, grader
replace = pathlib.Path.replace
pathlib.Path.replace = lambda old, new: os._exit(9) if new.name == "issued.json" else replace(old, new)
grader.generate({str(course.exam)!r}, {str(course.out)!r}, roster={str(course.roster)!r}, pdf=False)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    course.grade()
    assert course.totals()["s4"] == 20
