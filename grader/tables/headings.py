"""What the columns of rosters and responses are called, on each platform."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from grader.errors import listed

# Earlier headings are preferred where a table has several of a kind.
_HEADINGS = {
    "student_id": """student_id, SIS User ID, Student SIS ID, sis_id, ID number, OrgDefinedId,
        Student number, Student no, Student ID number, Your student ID, Your student number,
        Matriculation number, Matrikelnummer,
        Roll number, Roll no, Register number, Registration number, Candidate number, ID2, SID,
        Reg no, Register no, Registration no, Enrollment no, Enrollment number, Enrolment number, Matric no,
        Matric number, EMPLID, Banner ID, Campus ID, University ID, Matrikel, Matrikelnr, Matr.-Nr.,
        Mtknr, ID-Nummer, Matricule, Numéro étudiant, Numéro d'étudiant, N° étudiant, No étudiant,
        Code étudiant, Numéro d'identification, Número de ID, Matrícula, Número de matrícula,
        Número de estudiante, Código de estudiante, NIA, Legajo, DNI, Número de identificação,
        Número de aluno, Número de estudante, Matricola, Numero di matricola, Codice identificativo,
        Studentnummer, Studentennummer, Studienummer, Opiskelijanumero, Tunnistenumero, Numer albumu,
        Nr albumu, Numer indeksu, Nr indeksu, Numer ID, Osobní číslo, Identifikační číslo, UČO, Neptun kód,
        Öğrenci no, Öğrenci numarası, Număr matricol, Αριθμός μητρώου, Номер зачетной книжки, 学号,
        Personnummer, Número, ID de estudiante, ID de alumno, ID do aluno, ID studente""",
    "id": "ID",
    "login": """Username, SIS Login ID, Login, Login ID, NetID, Anmeldename, Benutzername, Nom d'utilisateur,
        Nombre de usuario, Nome de usuário, Nome utente, Gebruikersnaam""",
    "email": """Email, Email address, Mail, Adresse de messagerie, E-Mail-Adresse, Student email, Courriel,
        Adresse de courriel, Adresse e-mail, Dirección de correo, Dirección de correo electrónico, Correo,
        Correo electrónico, Endereço de email, Indirizzo email, E-mailadres, Adres e-mail, E-mailová adresa,
        E-post, E-postadress, E-postadresse, Sähköposti, Sähköpostiosoite, E-posta, E-posta adresi""",
    # Beside a first name or a last one, most of these mean the other.
    "name": """name, Student, Full name, Student name, Nom, Name2, Your name, Vollständiger Name, Nom complet,
        Nom et prénom, Nombre completo, Apellidos y nombre, Nombre y apellidos, Nome completo, Cognome e nome,
        Nombre, Nombres, Nome, Naam, Volledige naam, Namn, Navn, Nimi, Imię i nazwisko, Nazwisko i imię,
        Jméno, Név, Adı Soyadı, Ad Soyad, Nume, Ονοματεπώνυμο, ФИО, 姓名""",
    "first": """First name, Given name, Vorname, Prénom, Given names, Forename, Forenames, First,
        First names, Student first name, Student first, Student First Middle, Prénoms, Voornaam, Roepnaam,
        Förnamn, Fornavn, Etunimi, Imię, Imiona, Křestní jméno, Keresztnév, Ad, Adı, Prenume, Nome próprio,
        Primeiro nome, Όνομα, Имя""",
    "middle": """Middle name, Middle, Middle initial, Tussenvoegsel, Voorvoegsel, Primer apellido,
        Apellido paterno, Apellido 1""",
    "last": """Last name, Surname, Family name, Nachname, Nom de famille, Last, Student last name,
        Student last, Familienname, Zuname, Apellidos, Apellido, Segundo apellido, Apellido materno,
        Apellido 2, Sobrenome, Apelido, Cognome, Achternaam, Efternamn, Etternavn, Efternavn, Sukunimi,
        Nazwisko, Příjmení, Vezetéknév, Soyad, Soyadı, Nume de familie, Επώνυμο, Фамилия""",
    "section": """Section, Sections, Section name, Section names, Class section, Lab section, Group, Groups,
        Group name, Tutorial group, Lab group, Seminar group, Gruppe, Gruppen, Groupe, Groupes, Grupo, Grupos,
        Sección, Turma, Gruppo, Gruppi, Groep, Groepen, Grupp, Grupper, Ryhmä, Grupa, Grupy, Skupina, Şube,
        Группа, 班级""",
    "role": "Role, Roles, Rolle, Rollen, Rol, Ruolo, Rola, Enrollment type",
    "participant": "Identifier",
    "maximum": "Maximum grade",
    "time": """Timestamp, Completion time, Completed, Submitted, Submitted at, Heure de fin, Submission time,
        Marca temporal, Horodateur, Zeitstempel, Carimbo de data/hora, Informazioni cronologiche,
        Sygnatura czasowa, Marcaj de timp, Tijdstempel, Tidsstämpel, Časová značka, Beendet, Terminé,
        Finalizado, Completato, Fertigstellungszeit, Hora de finalización""",
    "date": "Date, Submission date, Date submitted, Datum, Fecha, Data, Dato",
    "clock": "time, Time submitted, Uhrzeit, Zeit, Heure, Hora, Ora, Tijd, Tid, Godzina, Čas",
    "started": "Start time, Started, Started on, Heure de début",
    "status": "Status, State",
    "version": "version, Paper version",
    "paper": "paper, Paper code",
    "feedback_key": "feedback_key",
    "question": "question",
    "part": "part",
    "answer": "answer",
    "marks": "marks, mark",
    "reason": "reason",
    "out_of": "out_of",
    "answer_code": "answer_code",
    "retyped": "retyped",
    "uploaded": "Last modified (submission)",
}
KINDS = tuple(_HEADINGS)
# The kinds of column that tell one student from all others, the preferred one first.
KEY_KINDS = ("student_id", "login", "email", "canvas_id")
NAME_KINDS = ("name", "first", "middle", "last")

_CANVAS_SECTIONS = ("section", "sectionnames")
_BEFORE_ALL_OURS = -1
_LONGEST_COMPARED = 200
_NOT_LETTER_OR_DIGIT = re.compile(r"[\W_]")
_BOOKKEEPING = re.compile(
    r".*\[(score|feedback)\]|(points|feedback) - .*|grade/.*|(question|right answer) \d+"
    r"|(total )?(score|points)|quiz feedback"
    r"|grade posted time|last modified time|duration|time taken|department|institution|attempt|"
    r"end-of-line indicator",
    re.I,
)


class Meaning(NamedTuple):
    """The kind of column that a heading stands for. Of two columns of one kind, the lower rank is used."""

    kind: str
    rank: int


@lru_cache(4096)
def simplified(text: str) -> str:
    """Keep only the letters and digits of a text, in lower case and without accents."""
    decomposed = unicodedata.normalize("NFKD", text[:_LONGEST_COMPARED].casefold())
    return _NOT_LETTER_OR_DIGIT.sub("", decomposed)


_MEANINGS = {
    simplified(heading): Meaning(kind, rank)
    for kind, headings in _HEADINGS.items()
    for rank, heading in enumerate(headings.split(","))
}


def is_bookkeeping(heading: str) -> bool:
    """Say whether a platform adds this column to an export for its own ends, as it does a score."""
    return _BOOKKEEPING.fullmatch(heading) is not None


def kind_of(heading: str, named: Mapping[str, str]) -> Meaning | None:
    """Look up a heading. `named` has the exam file's own headings by kind, which come before ours."""
    for kind, own_heading in named.items():
        if simplified(own_heading) == simplified(heading):
            return Meaning(kind, _BEFORE_ALL_OURS)
    # Without its sign, this would be the heading of a column of names.
    if heading.strip().casefold() == "student #":
        heading = "student_id"
    return _MEANINGS.get(simplified(heading))


def locate(headings: Sequence[str], named: Mapping[str, str]) -> dict[str, int]:
    """Return the index of the best column of each kind that the headings have."""
    meanings = {}
    for column, heading in enumerate(headings):
        if meaning := kind_of(heading, named):
            meanings[column] = meaning
    best_first = sorted(meanings, key=lambda column: (meanings[column].rank, meanings[column].kind))
    columns = {meanings[column].kind: column for column in reversed(best_first)}
    if "id" in columns:
        kind = _kind_of_bare_id(headings, columns)
        columns.setdefault(kind, columns.pop("id"))
    if is_class_roster(headings):
        plain = [simplified(heading) for heading in headings]
        columns["canvas_id"] = plain.index("studentid")
        if "student_id" not in named:
            columns["student_id"] = plain.index("studentsisid")
    return columns


def is_class_roster(headings: Sequence[str]) -> bool:
    """Say whether these are the headings of Canvas's Class Roster, whose `Student ID` is Canvas's number."""
    return {"studentid", "studentsisid"} <= set(map(simplified, headings))


def _kind_of_bare_id(headings: Sequence[str], columns: Mapping[str, int]) -> str:
    """Tell from the other columns whether `ID` is Canvas's own number, a form's, or the student's."""
    starts_with_name = simplified(headings[0]) in ("student", "lastname")
    has_canvas_section = any(simplified(heading) in _CANVAS_SECTIONS for heading in headings)
    if has_canvas_section and ("time" in columns or starts_with_name):
        return "canvas_id"
    if "started" in columns and columns["id"] == 0:
        return "response_number"
    return "student_id"


def no_id_column(headings: Sequence[str]) -> str:
    """Explain that none of these headings is that of the students' ids, and how to mend it."""
    written = {simplified(heading): heading for heading in headings if heading}
    close = get_close_matches("studentid", written, n=1)
    hint = f" Is it '{written[close[0]]}'?" if close else ""
    found = listed(heading[:40] for heading in written.values()) or "none"
    return (
        f"no column of student ids was found among the headings ({found}).{hint} "
        'Head it student_id, or name it in the exam file: [columns] student_id = "its heading".'
    )
