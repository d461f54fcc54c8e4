"""A roster is read as it was saved, or its fault is named."""

import pytest

from grader import GraderError
from grader.tables.roster import read_roster
from tests.helpers import Course, read_csv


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
        ("cp1250", ["Łukasz Wałęsa", "Próbna Żółć"]),
        ("cp1250", ["Zkušební Dvořák", "Cvičná Němcová"]),
        ("cp1254", ["Örnek Yılmaz", "Deneme Doğan"]),
        ("cp1253", ["Δοκιμή Παπαδόπουλος", "Πρότυπο Νικολάου"]),
        ("gb18030", ["王模拟", "李示例"]),
        ("cp1251", ["Условный Студент", "Условная Студентка"]),
    ],
)
def test_windows_code_pages(tmp_path, encoding, names):
    roster = "student_id;name\r\n" + "".join(f"s{index};{name}\r\n" for index, name in enumerate(names))
    course = Course(tmp_path, roster=roster.encode(encoding)).issue()
    assert encoding in " ".join(course.issued.notices)
    assert course.grade().gradebook["name"].tolist() == names


def class_of(tmp_path, roster, **options):
    course = Course(tmp_path, "spring-mass", roster=roster).issue(**options)
    return {row["student_id"]: row["name"] for row in read_csv(course.out / "codes.csv")}, course


def test_a_code_page_may_be_named(tmp_path):
    roster = "student_id,name\ns1,Simulert Bjørn\n".encode("cp850")
    assert class_of(tmp_path, roster, encoding="cp850")[0] == {"s1": "Simulert Bjørn"}
    with pytest.raises(GraderError, match="--encoding: 'latin99' is not known"):
        class_of(tmp_path, roster, encoding="latin99")


@pytest.mark.parametrize(
    "roster",
    [
        "Matrikelnummer;Name;Vorname\n17;Simulated;Ada Jo",
        "id,prenom,nom\n17,Ada Jo,Simulated",
        "SID,Student Last,Student First Middle\n17,Simulated,Ada Jo",
        "Nombre,Apellido(s),Número de ID\nAda Jo,Simulated,17",
        "Nombre,Primer apellido,Segundo apellido,Matrícula\nAda,Jo,Simulated,17",
        "Matricola,Cognome,Nome\n17,Simulated,Ada Jo",
        "Studentnummer,Voornaam,Tussenvoegsel,Achternaam\n17,Ada,Jo,Simulated",
        "Nr albumu;Nazwisko;Imię\n17;Simulated;Ada Jo",
        "Student #,First Name,Middle Name,Last Name\n17,Ada,Jo,Simulated",
        "student_id,Name,First name\n17,Ada Jo Simulated,Ada",
    ],
)
def test_the_usual_headings_give_full_names(tmp_path, roster):
    assert class_of(tmp_path, roster)[0] == {"17": "Ada Jo Simulated"}


def test_staff_footers_and_repeats_get_no_paper(tmp_path):
    roster = (
        "First Name,Last Name,SID,Email,Role\nAda,Page,17,a@example.edu,Student\n"
        "Bo,Simulated,18,b@example.edu,Student\nCy,Simulated,,c@example.edu,TA\n"
        "Ada,Page,017,a@example.edu,Student\nTotal: 2\n"
    )
    students, course = class_of(tmp_path, roster)
    assert students == {"17": "Ada Page", "18": "Bo Simulated"}
    for words in ("is staff (TA)", "listed already", "'Total: 2' is not a student"):
        assert words in " ".join(course.issued.notices)


@pytest.mark.parametrize(
    ("first", "later"),
    [
        ("student_id,name\n0429,Simulated Ada", "student_id,name\n429,Simulated Ada"),
        ("student_id,name\nab12,Simulated Ada", "student_id,name\nAB12,Ada Simulated"),
        ("name,email\nSimulated Ada,a@example.edu", "ID number,name,email\n0429,Simulated Ada,A@example.edu"),
        ("ID number,name,email\n0429,Simulated Ada,a@example.edu", "name,email\nAda,a@example.edu"),
        ("name,email\nSimulated Ada,a@example.edu", "student_id,name\n0429,Simulated Ada"),
    ],
)
def test_one_person_gets_one_paper(tmp_path, first, later):
    students, course = class_of(tmp_path, first)
    course.write("roster.csv", later)
    assert (course.issue().issued.papers, course.issued.new) == (list(students), [])
    typed = later.partition("\n")[2].split(",")[0 if "id" in later[:10].lower() else 1]
    assert course.grade([["student_id", "q1.omega"], [typed, "1"]]).absent == []


def test_a_newcomer_who_may_have_a_paper_is_not_guessed_at(tmp_path):
    _, course = class_of(tmp_path, "student_id,name\n0429,Simulated Ada\n")
    course.write("roster.csv", "student_id,name\n429,Invented Bo\n")
    with pytest.raises(GraderError, match=r"429 \(Invented Bo\) may be 0429"):
        course.issue()
    course.write("roster.csv", "student_id,name\n0429,Simulated Ada\n429,Invented Bo\n")
    assert course.issue().issued.new == ["429"]


@pytest.mark.parametrize("footer", ["Totale iscritti;2", "Итого;2", "Printed 2026-03-01;Registrar"])
def test_a_footer_of_two_cells(tmp_path, footer):
    course = Course(
        tmp_path, "spring-mass", roster=f"Número;Nome\n1;Simulated Ada\n2;Simulated Bo\n{footer}\n"
    )
    assert course.issue().issued.papers == ["1", "2"]


@pytest.mark.parametrize("heading", ["Section", "Section Name", "Groups", "Tutorial group", "Gruppe"])
def test_a_section_or_group_is_kept(tmp_path, heading):
    path = tmp_path / "roster.csv"
    path.write_text(f"Student,{heading},student_id\nSimulated Ada,Lab 1,17\n")
    (student,) = read_roster(path, {}, []).students
    assert student.identity["section"] == "Lab 1"


def test_an_id_beside_a_group_is_not_taken_for_a_canvas_number(tmp_path):
    path = tmp_path / "roster.csv"
    path.write_text("Student,ID,Group\nSimulated Ada,17,Lab 1\n")
    (student,) = read_roster(path, {}, []).students
    assert student.identity["student_id"] == "17"
