"""The tables of an issued folder: the key, the values, the codes and the class sheet."""

from collections.abc import Iterator
from pathlib import Path

from grader.marking.marker import answer_key
from grader.tables.slots import exam_slots
from grader.tables.writing import write_csv
from grader.workflows.store.issued import Issued
from grader.workflows.store.output import Output


def write_tables(issued: Issued, output: Output) -> None:
    """Write the tables. Withdrawn students keep their values and their code, but have no key and no row."""
    in_use = issued.without_withdrawn()
    write_csv(output.path("key.csv"), _key(in_use))
    write_csv(output.path("variants.csv"), _variants(issued))
    codes = ([owner.id, owner.name, owner.code] for owner in issued.owners)
    write_csv(output.path("codes.csv"), [["student_id", "name", "paper"], *codes])
    _write_class_sheet(in_use, output)


def _write_class_sheet(issued: Issued, output: Output) -> None:
    blanks = [*(["version"] if issued.has_versions else []), *exam_slots(issued.exam).labels]
    # With its codes, the sheet of a resit cannot be marked against another sitting.
    has_codes = issued.exam.file.sitting > 1 and not issued.has_versions
    codes = {owner.id: owner.code for owner in issued.owners}
    rows = [["student_id", "name", *(["paper"] if has_codes else []), *blanks]]
    for student in issued.roster.students:
        code = [codes[student.id]] if has_codes else []
        rows.append([student.id, student.name, *code] + [""] * len(blanks))
    # An assistant may have typed into the one that is there.
    is_in_use = _is_filled_in(output.folder / "class-sheet.csv", len(blanks))
    write_csv(output.path("class-sheet-blank.csv" if is_in_use else "class-sheet.csv"), rows)


def _key(issued: Issued) -> Iterator[list[str]]:
    columns = [
        (question.id, name, texts.tolist(), draws.given.tolist())
        for question, draws in zip(issued.exam.questions, issued.draws, strict=True)
        for name, texts in answer_key(question, draws).items()
    ]
    headings = ["student_id", "question", "part", "answer"]
    yield [*headings, "version"] if issued.has_versions else headings
    for row, owner in enumerate(issued.owners):
        version = [owner.id] if issued.has_versions else []
        for question, part, texts, given in columns:
            if given[row]:
                yield [owner.id, question, part, texts[row], *version]


def _variants(issued: Issued) -> Iterator[list[str]]:
    columns = [
        (question.id, name, parameter.unit, draws.columns[name].tolist(), draws.given.tolist())
        for question, draws in zip(issued.exam.questions, issued.draws, strict=True)
        for name, parameter in question.problem.parameters.items()
    ]
    yield ["student_id", "question", "parameter", "value", "unit"]
    for row, owner in enumerate(issued.owners):
        for question, name, unit, values, given in columns:
            if given[row]:
                text = values[row] if isinstance(values[row], str) else f"{values[row]:.12g}"
                yield [owner.id, question, name, text, unit]


def _is_filled_in(path: Path, answer_columns: int) -> bool:
    lines = path.read_bytes().splitlines()[1:] if path.is_file() else []
    return not all(line.endswith(b"," * answer_columns) for line in lines)
