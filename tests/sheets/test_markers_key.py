"""The key for a lecturer who marks by hand."""

import re

import pytest

from grader.notation.blocks import Paragraph
from grader.sheets.markers_key import markers_key
from grader.workflows.options import Printing
from grader.workflows.printing import print_one
from grader.workflows.store.issued import load_issued
from tests.helpers import ENGINES, LIBRARY, Course, assert_printable, pages, read_csv
from tests.sheets.test_pdf_files import ONE_STUDENT, bookmarks


@pytest.mark.parametrize("engine", ENGINES)
def test_each_paper_has_its_data_its_answers_and_what_mistakes_would_give(tmp_path, engine):
    triangle = 'cst-stiffness\nmarks = { area = 2.5 }\ntolerances = { area = "3 mm^2", B = "4 sf" }'
    course = Course(tmp_path, triangle).issue(pdf=True, engine=engine)
    texts = pages(course.out / "keys.pdf")
    found = bookmarks(course.out / "keys.pdf")
    assert [title.split()[-1] for title, _ in found] == ["0429", "s2", "s3"]
    for title, page in found:
        rows = read_csv(course.out / "variants.csv")
        given = {row["parameter"]: row["value"] for row in rows if row["student_id"] == title.split()[-1]}
        x1, y1, x2, y2, x3, y3 = (float(given[axis + node]) for node in "123" for axis in "xy")
        area = ((x2 - x1) * (y3 - y1) - (x3 - x1) * (y2 - y1)) / 2
        text = "".join(texts[page - 1].split())
        assert f"={given['E']}GPa" in text and "4figures" in text
        assert re.search(rf"1\(a\)\[2\.5;±3mm2\].={area:g}mm2", text)
        assert f"takenforthearea:(a){2 * area:g};" in text


@pytest.mark.parametrize("engine", ENGINES)
def test_every_library_problem_has_a_key_that_fits_the_page(tmp_path, engine):
    issued = load_issued(Course(tmp_path, *LIBRARY, roster=ONE_STUDENT).issue().out)
    sheet = markers_key(issued.exam, issued.owners[0], next(issued.papers([0])))
    assert not any(isinstance(block, Paragraph) and block.text.endswith(": .") for block in sheet.blocks)
    print_one(sheet, tmp_path / "key.pdf", Printing(engine), [])
    assert_printable(tmp_path / "key.pdf")
    assert len(pages(tmp_path / "key.pdf")) <= 0.6 * len(LIBRARY)
