"""Issuing an exam: values, papers, solutions, forms and the key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase

from grader.errors import GraderError, listed, within
from grader.exam.issued import RECORD, Issued, changes, load_exam, load_issued
from grader.exam.output import Output, recover, writing_to
from grader.exam.printing import Printer, Progress
from grader.marking.marker import answer_key
from grader.marking.vetting import judge
from grader.sheets import documents
from grader.sheets.documents import Owner
from grader.sheets.form import answer_form
from grader.sheets.templates import Templates, read_overrides
from grader.specs.exam import Exam
from grader.specs.question import Draws
from grader.specs.variants import draw
from grader.tables.roster import Roster, file_stems, read_roster
from grader.tables.slots import exam_slots
from grader.tables.writing import write_csv


@dataclass(frozen=True)
class Generated:
    folder: Path
    papers: list[str]  # the ids of all who have a paper, or the versions
    new: list[str]  # those issued by this call
    notices: list[str]


def generate(
    exam: str | Path,
    out: str | Path,
    *,
    roster: str | Path | None = None,
    versions: int | None = None,
    pdf: bool = True,
    forms: bool = True,
    engine: str = "auto",
    keep_source: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Generated:
    """Issue an exam file to each student of a roster, or in a few `versions`, into the folder `out`.

    Called again on the same folder, it adds newcomers and changes no paper that has been issued.
    """
    exam, out, notices = Path(exam), Path(out), list[str]()
    if roster is None and versions is None:
        raise GraderError("there is nobody to issue papers to. Give --roster FILE, or --versions N.")
    if versions is not None and not 1 <= versions <= len(ascii_uppercase):
        raise GraderError(f"--versions: {versions} is out of range. Give 1 to {len(ascii_uppercase)}.")
    before = _issued_before(out)
    loaded = load_exam(exam, notices, before)
    exam_slots(loaded)
    if before:
        _refuse_changes(before, loaded, out, versions is not None)
    listed_now = Roster([]) if roster is None else read_roster(Path(roster), loaded.file.columns, notices)
    wanted = (
        [Owner(letter, is_version=True) for letter in ascii_uppercase[:versions]]
        if versions
        else [Owner(each.id, each.name) for each in listed_now.students]
    )
    issued, new = _extended(before, loaded, wanted, listed_now, read_overrides(exam.parent, notices), notices)
    templates, report = Templates(issued.templates), progress or (lambda *_: None)
    with writing_to(out) as output:
        _write_tables(issued, output)
        if pdf:
            printer = Printer(output, templates, engine, keep_source, jobs, notices)
            for folder in ["papers", "solutions"] + ["keys"] * issued.has_versions:
                print_folder(folder, issued, printer, report)
            printer.remember()
        elif new and (out / "papers.pdf").exists():
            notices.append(f"{out / 'papers.pdf'} lacks the newcomers. Generate again without --no-pdf.")
        for row, questions in enumerate(issued.papers(range(len(issued.owners))) if forms else ()):
            output.write(
                f"forms/{issued.stems[row]}.html",
                answer_form(loaded.file, issued.owners[row], issued.stems[row], questions, templates),
            )
            report("forms", row + 1, len(issued.owners))
        output.write(RECORD, issued.to_json())
    return Generated(out, [owner.id for owner in issued.owners], new, notices)


def _issued_before(out: Path) -> Issued | None:
    recover(out)
    if (out / RECORD).exists():
        return load_issued(out)
    for name in ("key.csv", "variants.csv", "class-sheet.csv", "papers.pdf", "solutions.pdf"):
        if (out / name).exists():
            raise GraderError(
                f"{out}: it has a {name} but no {RECORD}, so the file would be overwritten. "
                "Choose another --out."
            )
    return None


def _refuse_changes(before: Issued, exam: Exam, out: Path, has_versions: bool) -> None:
    found = changes(before.exam, exam, marking_only=False) + ["whether papers are versions"] * (
        before.has_versions != has_versions
    )
    if found:
        raise GraderError(
            f"{exam.label}: this changes papers already issued in {out}: {listed(found)}. Undo the edit, "
            "or give another --out "
            f"(or delete {out}, if no paper has been handed out). To change only the marking, "
            "use `grader grade --exam`."
        )


def _extended(
    before: Issued | None,
    exam: Exam,
    wanted: Sequence[Owner],
    roster: Roster,
    templates: dict[str, str],
    notices: list[str],
) -> tuple[Issued, list[str]]:
    owners, stems = (before.owners, before.stems) if before else ([], [])
    known, wanted_ids = {owner.id: owner for owner in owners}, {owner.id for owner in wanted}
    new = [owner for owner in wanted if owner.id not in known]
    ids = [owner.id for owner in new]
    if gone := [owner.id for owner in owners if owner.id not in wanted_ids]:
        notices.append(f"No longer listed, but their papers are kept: {listed(gone)}.")
    if renamed := [owner.id for owner in wanted if known.get(owner.id, owner).name != owner.name]:
        notices.append(
            f"The roster now names {listed(renamed)} differently. "
            "Their papers keep the names they were issued with."
        )
    draws = before.draws if before else [Draws({}, 0)] * len(exam.questions)
    if new:
        with within(exam.label):
            draws = [
                old.then(draw(question, exam.file.seed, ids, old, judge, notices))
                for question, old in zip(exam.questions, draws, strict=True)
            ]
    students = {
        student.id: student for student in (before.roster.students if before else []) + roster.students
    }
    roster = Roster(list(students.values()), roster.headings or (before.roster.headings if before else []))
    return Issued(exam, owners + new, stems + file_stems(ids, stems), draws, roster, templates), ids


def _write_tables(issued: Issued, output: Output) -> None:
    pairs = list(zip(issued.exam.questions, issued.draws, strict=True))
    keys = [
        (question.id, name, texts.tolist())
        for question, draws in pairs
        for name, texts in answer_key(question, draws).items()
    ]
    version = ["version"] * issued.has_versions

    def key() -> Iterator[list[str]]:
        yield ["student_id", "question", "part", "answer", *version]
        for row, owner in enumerate(issued.owners):
            yield from (
                [owner.id, question, part, texts[row], *[owner.id] * owner.is_version]
                for question, part, texts in keys
            )

    def variants() -> Iterator[list[str]]:
        yield ["student_id", "question", "parameter", "value", "unit"]
        columns = [
            (question.id, name, each.unit, draws.columns[name].tolist())
            for question, draws in pairs
            for name, each in question.problem.parameters.items()
        ]
        for row, owner in enumerate(issued.owners):
            for question, name, unit, values in columns:
                yield [
                    owner.id,
                    question,
                    name,
                    values[row] if isinstance(values[row], str) else f"{values[row]:.12g}",
                    unit,
                ]

    write_csv(output.path("key.csv"), key())
    write_csv(output.path("variants.csv"), variants())
    labels = exam_slots(issued.exam).labels
    sheet = [["student_id", "name", *version, *labels]] + [
        [each.id, each.name] + [""] * len(version + labels) for each in issued.roster.students
    ]
    # An assistant may have typed into the one that is there.
    if not _is_filled_in(output.folder / "class-sheet.csv", len(version + labels)):
        write_csv(output.path("class-sheet.csv"), sheet)
    else:
        write_csv(output.path("class-sheet-blank.csv"), sheet)


def _is_filled_in(path: Path, answer_columns: int) -> bool:
    lines = path.read_bytes().splitlines()[1:] if path.is_file() else []
    return not all(line.endswith(b"," * answer_columns) for line in lines)


def print_folder(folder: str, issued: Issued, printer: Printer, report: Progress) -> None:
    """A PDF for each paper issued. Papers and solutions also get a file for the printer."""
    make = {"papers": documents.paper, "solutions": documents.solution, "keys": documents.markers_key}[folder]
    names = [f"{folder}/{stem}.pdf" for stem in issued.stems]
    papers = zip(issued.owners, issued.papers(range(len(names))), strict=True)
    sheets = (make(issued.exam.file, owner, questions) for owner, questions in papers)
    printer.print(zip(names, sheets, strict=True), lambda done: report(folder, done, len(names)))
    if folder != "keys":
        printer.bind(folder, [(name, owner.short) for name, owner in zip(names, issued.owners, strict=True)])
