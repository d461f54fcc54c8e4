"""Issuing, handing in, overriding, reweighting, interrupting and regrading, in any order."""

import itertools
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from grader import GraderError
from tests.helpers import Course, exam_text, read_csv, snapshot, write_csv

NAMES = ["Ada Simulated", "Bo Invented", "Cyrus Sample", "Dido Pretend"]
PARTS = ["q1.K", "q1.M"]
students, parts = st.integers(0, len(NAMES) - 1), st.sampled_from(PARTS)


class Term(RuleBasedStateMachine):
    """Keeps its own account of what each student handed in, and of what the instructor decided."""

    def __init__(self):
        super().__init__()
        self.course = Course(Path(tempfile.mkdtemp()), "spring-mass\nparts = ['K', 'M']")
        self.serial, self.ids, self.codes = itertools.count(1), [], {}
        self.mine = {}  # the user's files
        self.edits = []  # what the user typed into ours
        self.inbox = []
        self.answers = {}  # by student and part, the earliest first
        self.refused = []  # files that belong to nobody
        self.hand_marks = {}  # a share of the marks, and the answer that it was for
        self.override_files, self.out_of = [], 1
        self.add_students(False)
        self.add_students(False)

    def teardown(self):
        shutil.rmtree(self.course.folder)

    def write(self, name, rows):
        path = write_csv(self.course.folder / name, rows)
        self.mine[path] = path.read_bytes()
        return path

    @precondition(lambda self: len(self.ids) < len(NAMES))
    @rule(zeros_lost=st.booleans())
    def add_students(self, zeros_lost):
        spelt = [each.lstrip("0") if zeros_lost else each for each in self.ids]
        self.ids.append(f"00{len(self.ids) + 1}")
        self.write("roster.csv", [["student_id", "name"], *zip([*spelt, self.ids[-1]], NAMES, strict=False)])
        assert self.course.issue().issued.papers == self.ids
        codes = {row["student_id"]: row["paper"] for row in read_csv(self.course.out / "codes.csv")}
        assert self.codes.items() <= codes.items()
        self.codes = codes

    @rule(
        who=students,
        kinds=st.lists(st.sampled_from(["right", "wrong", "blank"]), min_size=2, max_size=2),
        mishap=st.sampled_from([None, None, None, "classmate's id", "other exam"]),
    )
    def hand_in(self, who, kinds, mishap):
        who, serial = who % len(self.ids), next(self.serial)
        student = self.ids[who]
        key = self.course.key()[student]
        texts = [
            {"right": key[part], "wrong": f"[{serial}, 1; 2, 3]", "blank": ""}[kind]
            for part, kind in zip(PARTS, kinds, strict=True)
        ]
        typed = self.ids[who - 1] if mishap == "classmate's id" else student
        code = "XXX-XXX" if mishap == "other exam" else self.codes[student]
        row = [f"{2026 + serial}-01-01", typed, NAMES[who], code, *texts]
        path = self.write(f"in{serial}.csv", [["submitted", "student_id", "name", "paper", *PARTS], row])
        # Newest first, so that only the times can give the order.
        self.inbox.insert(0, path)
        if mishap:
            self.refused.append(path)
        for part, text in zip(PARTS, texts, strict=True):
            if text and not mishap:
                self.answers.setdefault((student, part), []).append(text)
        if not mishap:
            self.answers.setdefault((student, PARTS[0]), [])

    def latest(self, whose):
        return ["", *self.answers.get(whose, [])][-1]

    @precondition(lambda self: self.answers)
    @rule(place=students, part=parts, share=st.sampled_from([0, 0.5, 1]))
    def override(self, place, part, share):
        student, serial = list(self.answers)[place % len(self.answers)][0], next(self.serial)
        row = [student, *part.split("."), share * self.out_of, f"Ruling {serial}"]
        path = self.write(
            f"by-hand{serial}.csv", [["student_id", "question", "part", "marks", "reason"], row]
        )
        self.override_files.append(path)
        self.hand_marks[student, part] = share, self.latest((student, part))
        self.grade(overrides=path)

    @precondition(lambda self: self.override_files)
    @rule(place=students)
    def give_an_older_overrides_file(self, place):
        self.grade(overrides=self.override_files[place % len(self.override_files)])

    @precondition(lambda self: self.answers)
    @rule(out_of=st.sampled_from([1, 2, 8]))
    def reweight(self, out_of):
        self.out_of = out_of
        text = exam_text(f"spring-mass\nparts = ['K', 'M']\nmarks = {2 * out_of}")
        self.grade(exam=self.course.write("marking.toml", text))

    @precondition(lambda self: self.course.results.exists())
    @rule(name=st.sampled_from(["gradebook.csv", "review.csv", "notes.txt"]))
    def type_into_the_results(self, name):
        self.edits.append(f"note {next(self.serial)};".encode())
        with (self.course.results / name).open("ab") as file:
            file.write(self.edits[-1])

    @precondition(lambda self: self.answers)
    @rule()
    def interrupt(self):
        def stop(*_):
            raise KeyboardInterrupt

        before = snapshot(self.course.folder)
        with pytest.raises(KeyboardInterrupt):
            self.course.grade(self.inbox, progress=stop)
        assert snapshot(self.course.folder) == before

    @precondition(lambda self: self.course.results.exists())
    @rule()
    def grade_only_the_newest_file(self):
        had, before = self.course.marks(), snapshot(self.course.results)
        try:
            graded = self.course.grade(self.inbox[0])
        except GraderError:
            assert snapshot(self.course.results) == before
            return
        told = {(item.student_id, f"{item.question}.{item.part}") for item in graded.review}
        now = self.course.marks()
        assert all(whose in told or now[whose]["answer"] for whose, row in had.items() if row["answer"])

    @precondition(lambda self: self.answers)
    @rule()
    def regrade(self):
        self.grade()

    def grade(self, **options):
        review, marks, key = (
            self.course.grade(self.inbox, **options).review,
            self.course.marks(),
            self.course.key(),
        )
        told = {(item.kind, item.student_id, f"{item.question}.{item.part}", item.answer) for item in review}
        assert {student for student, _ in marks} == {student for student, _ in self.answers}
        for whose, row in marks.items():
            answer = self.latest(whose)
            assert row["answer"] == answer
            for lost in set(self.answers.get(whose, [])) - {answer}:
                assert ("several-submissions", *whose, lost) in told
            share, given_for = self.hand_marks.get(whose, (None, answer))
            if given_for != answer:
                assert ("stale-override", *whose, answer) in told
            if share is not None and given_for == answer:
                assert float(row["marks"]) == share * self.out_of
            else:
                assert (float(row["marks"]) == self.out_of) == (answer == key[whose[0]][whose[1]])
        places = " ".join(item.place for item in review if item.kind == "unmatched-row")
        assert all(path.name in places for path in self.refused)

    @invariant()
    def the_users_files_are_as_they_were(self):
        assert {path: path.read_bytes() for path in self.mine} == self.mine
        results = b"".join(snapshot(self.course.results).values())
        assert all(edit in results for edit in self.edits)


TestTerm = Term.TestCase
TestTerm.settings = settings(max_examples=12, stateful_step_count=20)
