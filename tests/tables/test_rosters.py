"""A roster is read as it was saved, or its fault is named."""

import pytest

from grader import GraderError
from tests.helpers import Course


@pytest.mark.parametrize(
    ("roster", "words"),
    [
        ("student_id,name\ns1,A\ns1,B\n", "row 3: the id 's1' is also at .*row 2"),
        ("student_id,name\n,A\n", "row 2: 'A' has no student id"),
        ("student_id,name\n3.1232E+11,A\n", "row 2: a spreadsheet has rounded"),
        ("number,name\n1,A\n", "no column of student ids"),
        ("student_id,name\n", "no students"),
        ("", "no column"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_faults_in_a_roster(tmp_path, roster, words):
    with pytest.raises(GraderError, match=f"roster.csv.*{words}"):
        Course(tmp_path, roster=roster).issue()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Simulé José Müller", "Simulé Zoë Nuñez"]),
        ("cp1251", ["Условный Студент", "Условная Студентка"]),
    ],
)
def test_windows_code_pages(tmp_path, encoding, names):
    roster = "student_id;name\r\n" + "".join(f"s{index};{name}\r\n" for index, name in enumerate(names))
    course = Course(tmp_path, roster=roster.encode(encoding)).issue()
    assert encoding in " ".join(course.issued.notices)
    assert course.grade().gradebook["name"].tolist() == names
