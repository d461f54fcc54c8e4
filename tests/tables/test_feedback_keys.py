"""The key that a form saves reaches its attempt, and nothing that an instructor is shown."""

import pytest

from grader.tables.people import Matcher, Student
from grader.tables.slots import ExamPart, Slots
from grader.tables.submissions import SubmissionReader

KEY = "0123456789abcdef" * 2
LONG = "student_id,question,part,answer,feedback_key\n"
WIDE = "student_id,q1.T,q1.K,feedback_key\n"


def read(folder, *texts, student_id="s1"):
    for number, text in enumerate(texts):
        (folder / f"{number}.csv").write_text(text)
    slots = Slots([ExamPart("q1", "T", 1), ExamPart("q1", "K", 1)], {})
    reader = SubmissionReader(slots, {}, Matcher([Student(student_id, "Simulated Ada")], []), [])
    reader.read([folder], None)
    return reader


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (f"{LONG}s1,q1,T,1,{KEY}\ns1,q1,K,2,{KEY}", KEY),
        (f"{LONG}s1,q1,T,1,\ns1,q1,K,2,{KEY}", KEY),
        (f"{LONG}s1,q1,T,1,{KEY}\ns1,q1,K,2", KEY),
        (f"{WIDE}s1,1,2, {KEY.upper()}", KEY),
        (f"{WIDE}{WIDE}s1,1,2,{KEY}", KEY),
        (f"{WIDE}s1,1,2,1.23457E+31", ""),
        (f"{WIDE}s1,1,2,{KEY[1:]}", ""),
    ],
)
def test_the_key_is_read_in_either_layout(tmp_path, text, key):
    reader = read(tmp_path, text)
    (attempt,) = reader.attempts[0]
    assert (attempt.answers, attempt.feedback_key) == ({0: "1", 1: "2"}, key)
    assert reader.review == reader.notices == []


@pytest.mark.parametrize(
    "text",
    [
        f"{LONG}nobody,q1,T,1,{KEY}",
        f"{LONG}s1,q9,T,1,{KEY}",
        f"{LONG}s1,q1,T,1,2,3,{KEY}",
        f"{LONG}s1,q1,T,[1,2,{KEY}",
        f"{LONG}s1,q1,T,{KEY}",
        f"{LONG}s1,q1,{KEY}",
        f"{WIDE}s1,1,2,3,{KEY[2:]}",
        f"{WIDE}{KEY}",
        f"student_id,q1.T,\ns1,1,{KEY}",
        f"s1,q1,T,1,{KEY}",
    ],
)
def test_the_key_is_never_quoted(tmp_path, text):
    reader = read(tmp_path, text, f"{WIDE}s1,1,2,")
    assert KEY[4:20] not in repr([reader.review, reader.notices, reader.matcher.notices, reader.attempts])


def test_an_id_or_a_number_that_looks_like_a_key_is_kept(tmp_path):
    third = "0." + "3" * 32
    reader = read(tmp_path, f"{WIDE}{KEY},{third},2,", student_id=KEY)
    assert reader.attempts[0][0].answers == {0: third, 1: "2"}
