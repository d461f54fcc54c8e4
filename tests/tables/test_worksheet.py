"""Filling in Moodle's grading worksheet."""

import csv
import io

import pytest

from grader import GraderError
from grader.tables.worksheet import Worksheet, is_filled_by_us

ENGLISH = (
    "Identifier,Full name,ID number,Status,Grade,Maximum grade,Grade can be changed,"
    "Last modified (submission),Online text,Last modified (grade),Feedback comments"
)
GERMAN = (
    "ID,Vollständiger Name,ID-Nummer,Status,Bewertung,Bestwertung,Bewertung kann geändert werden,"
    "Zuletzt geändert (Abgabe),Texteingabe online,Zuletzt geändert (Bewertung),Feedback als Kommentar"
)
TIME = "Monday, 2 March 2026, 6:27 PM"


def sheet(tmp_path, maximum="100.00", comments=("", "", ""), headings=ENGLISH, grade=""):
    rows = [headings.split(",")] + [
        [
            f"Participant {n}",
            f"Simulated {n}",
            "7" * n,
            "Submitted",
            grade,
            maximum,
            "Yes",
            TIME,
            "42",
            "-",
            text,
        ]
        for n, text in enumerate(comments, 1)
    ]
    with (tmp_path / "worksheet.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(rows)
    return Worksheet.read(tmp_path / "worksheet.csv", [])


def table(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


@pytest.mark.parametrize("headings", [ENGLISH, GERMAN])
@pytest.mark.parametrize("comments", [("", "", ""), ("Old", "", ""), ("Old", "Old", "Old"), ("5", "5", "5")])
def test_an_upload_has_only_graded_rows_and_nothing_that_could_replace_a_comment(
    tmp_path, headings, comments
):
    written, *rows = table(sheet(tmp_path, comments=comments, headings=headings).filled({2: 0, 0: 3}, 8, []))
    names = headings.split(",")
    assert written == [*names[:8], names[9]]
    assert [(row[0], row[4]) for row in rows] == [("Participant 1", "37.5"), ("Participant 3", "0")]
    assert all(map(all, rows))


@pytest.mark.parametrize("comments", [("Good",), ("", "")])
@pytest.mark.parametrize("earlier", ["", "100"])
@pytest.mark.parametrize(
    ("maximum", "grade"), [("100", "37.5"), ("100.00", "37.5"), ("100,00", "37,5"), ("12.4", "4.65")]
)
def test_the_maximum_is_found_however_it_was_saved(tmp_path, maximum, grade, earlier, comments):
    _, row = table(sheet(tmp_path, maximum, comments, grade=earlier).filled({0: 3}, 8, []))
    assert row[4:6] == [grade, maximum]


@pytest.mark.parametrize("comments", [("Good",), ("", "")])
def test_no_other_number_is_taken_for_a_missing_maximum(tmp_path, comments):
    with pytest.raises(GraderError, match="no maximum grade"):
        sheet(tmp_path, "", comments).filled({0: 3}, 8, [])


def test_a_download_is_never_taken_for_our_own_file(tmp_path):
    downloaded = sheet(tmp_path, comments=("Good",), grade="5")
    assert is_filled_by_us(downloaded.filled({0: 3}, 8, []))
    assert not is_filled_by_us(downloaded.path.read_bytes())
    assert not is_filled_by_us(b"\xff\xfe")
