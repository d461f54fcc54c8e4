"""Issuing, handing in, marking by hand, reweighting, interrupting and regrading, in any order."""

import itertools
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

import grader
from grader import GraderError
from tests.helpers import Course, exam_text, read_csv, snapshot, write_csv

NAMES = ["Ada Simulated", "Bo Invented", "Cyrus Sample", "Dido Pretend"]
PARTS = ["q1.K", "q1.M"]
students, parts = st.integers(0, len(NAMES) - 1), st.sampled_from(PARTS)
shares = st.sampled_from([0, 0.5, 1])
PROBLEM = "spring-mass\nparts = ['K', 'M']"


class Term(RuleBasedStateMachine):
    """Keeps its own account of what each student handed in, and of what the instructor decided."""

    def __init__(self):
        super().__init__()
        self.course = Course(Path(tempfile.mkdtemp()), PROBLEM)
        self.resit = None
        self.serial, self.ids, self.codes = itertools.count(1), [], {}
        self.mine = {}  # the user's files
        self.edits = []  # what the user typed into ours
        self.inbox = []
        self.graded_files = []  # those of the last run
        self.answers = {}  # by student and part, the earliest first
        self.refused = []  # files that belong to nobody
        self.hand_marks = {}  # the shares of the marks that were given, and the answer that they were for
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
    @rule(place=students, part=parts, share=shares, by_regrade=st.booleans())
    def override(self, place, part, share, by_regrade):
        whose = self.who_handed_in(place), part
        self.hand_marks[whose] = {share}, self.latest(whose)
        self.grade(by_regrade, overrides=self.ruling(whose, share))

    @precondition(lambda self: self.answers)
    @rule(place=students, part=parts, first=shares, second=shares | st.none(), order=st.sampled_from([1, -1]))
    def two_markers_mark_one_answer(self, place, part, first, second, order):
        whose = self.who_handed_in(place), part
        files = [self.ruling(whose, first, "AB"), self.ruling(whose, second, "CD")]
        self.hand_marks[whose] = {first, second} - {None}, self.latest(whose)
        self.grade(overrides=files[::order])

    def who_handed_in(self, place):
        return list(self.answers)[place % len(self.answers)][0]

    def ruling(self, whose, share, marker=""):
        """Write a file of one hand mark, which is blank if there is no share."""
        student, part = whose
        serial = next(self.serial)
        marks = "" if share is None else share * self.out_of
        rows = [
            ["student_id", "question", "part", "marks", "reason", "marker"],
            [student, *part.split("."), marks, f"Ruling {serial}", marker],
        ]
        path = self.write(f"by-hand{serial}.csv", rows)
        if share is not None:
            self.override_files.append(path)
        return path

    @precondition(lambda self: self.hand_marks)
    @rule(by_regrade=st.booleans())
    def keep_a_copy_of_the_hand_marks(self, by_regrade):
        rows = read_csv(self.course.results / "overrides.csv")
        copy = self.write(f"copy{next(self.serial)}.csv", [rows[0].keys(), *(row.values() for row in rows)])
        self.override_files.append(copy)
        self.grade(by_regrade, overrides=copy)

    @precondition(lambda self: self.hand_marks)
    @rule()
    def mix_up_two_exams(self):
        if self.resit is None:
            roster = self.course.roster.read_text()
            self.resit = Course(
                self.course.folder / "resit", PROBLEM, top="sitting = 2", roster=roster
            ).issue()
            self.resit.grade(overrides=self.resit.write("sheet.csv", "student_id,q1.K\n001,0\n"))
        before = snapshot(self.course.folder)
        for course, other in itertools.permutations([self.course, self.resit]):
            with pytest.raises(GraderError, match="another exam"):
                grader.regrade(course.results, overrides=other.results / "overrides.csv")
        assert snapshot(self.course.folder) == before

    @precondition(lambda self: self.override_files)
    @rule(place=students)
    def give_an_older_overrides_file(self, place):
        self.grade(overrides=self.override_files[place % len(self.override_files)])

    @precondition(lambda self: self.answers)
    @rule(out_of=st.sampled_from([1, 2, 8]))
    def reweight(self, out_of):
        self.out_of = out_of
        text = exam_text(f"{PROBLEM}\nmarks = {2 * out_of}")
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
        self.graded_files = self.inbox[:1]
        told = {(item.student_id, f"{item.question}.{item.part}") for item in graded.review}
        now = self.course.marks()
        assert all(whose in told or now[whose]["answer"] for whose, row in had.items() if row["answer"])

    @precondition(lambda self: self.answers)
    @rule(by_regrade=st.booleans())
    def grade_again(self, by_regrade):
        self.grade(by_regrade)

    def grade(self, by_regrade=False, **options):
        if by_regrade and self.graded_files:
            new_files = [path for path in self.inbox if path not in self.graded_files]
            review = grader.regrade(self.course.results, new_files, **options).review
        else:
            review = self.course.grade(self.inbox, **options).review
        self.graded_files = list(self.inbox)
        marks = self.course.marks()
        key = self.course.key()
        told = {(item.kind, item.student_id, f"{item.question}.{item.part}", item.answer) for item in review}
        assert {student for student, _ in marks} == {student for student, _ in self.answers}
        for whose, row in marks.items():
            answer = self.latest(whose)
            assert row["answer"] == answer
            for lost in set(self.answers.get(whose, [])) - {answer}:
                assert ("several-submissions", *whose, lost) in told
            given, given_for = self.hand_marks.get(whose, (set(), answer))
            is_disputed = len(given) > 1 and given_for == answer
            assert (("disputed", *whose, answer) in told) == is_disputed
            if given_for != answer:
                assert ("stale-override", *whose, answer) in told
            if is_disputed:
                assert float(row["marks"]) == 0
            elif given and given_for == answer:
                assert {float(row["marks"]) / self.out_of} == given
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
