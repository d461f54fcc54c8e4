"""An exam hall for the tests: sheets of our own, simulated ink, and a simulated copier."""

import shutil
from importlib import metadata

import numpy as np
import pytest
from PIL import Image

import grader
from grader.notation.plates import Rectangle
from grader.scanning.simulation.copier import copied, printed, save_as_pdf, write_in
from grader.scanning.simulation.pen import Pen
from grader.sheets.embedding import read_embedded
from grader.tables.confirmations import HEADINGS
from grader.workflows.grade.folder import exam_stamp
from grader.workflows.store.issued import load_issued
from tests.helpers import IN_CI, Course, read_csv, write_csv

# Two springs in series, with nothing drawn, so that every right answer is plain to see.
SPRINGS = """title = "Two springs"
analysis = "steps"
statement = "Springs of {{k1}} and {{k2}} in series carry {{P}}."
[parameters]
k1 = "300 N/mm"
k2 = "150 N/mm"
P = "4500 N"
[[steps]]
name = "K"
title = "stiffness matrix"
formula = "[[k1 + k2, -k2], [-k2, k2]]"
unit = "N/mm"
[[steps]]
name = "ks"
title = "stiffness of the pair"
formula = "k1*k2/(k1 + k2)"
unit = "N/mm"
[[steps]]
name = "u"
title = "extension"
formula = "P/ks"
unit = "mm"
[[parts]]
step = "K"
marks = 4
[[parts]]
step = "ks"
[[parts]]
step = "u"
[[parts]]
id = "pick"
prompt = "Which is stiffer?"
explanation = "The first."
choices = [{ text = "The first", correct = true }, { text = "The second" }, { text = "Neither" }]
[[parts]]
id = "why"
manual = true
prompt = "Why is the pair softer?"
explanation = "Both stretch."
"""
RIGHT = {
    "q1.K[1,1]": "450",
    "q1.K[1,2]": "-150",
    "q1.K[2,1]": "-150",
    "q1.K[2,2]": "150",
    "q1.ks": "100",
    "q1.u": "45",
    "q1.why": "1234 5678",
}
FULL = 7  # all but the written part


def model_folder():
    """The copy of the model in another project's wheel, which `make test` installs."""
    try:
        return metadata.distribution("rapidocr").locate_file("rapidocr/models")
    except metadata.PackageNotFoundError:
        if IN_CI:
            raise
        pytest.skip("no copy of the model")


class Hall(Course):
    def __init__(self, folder, *more, top="", **options):
        folder.mkdir(exist_ok=True)
        (folder / "springs.toml").write_text(SPRINGS)
        super().__init__(folder, "springs.toml", *more, top=f"answer_sheet = true\n{top}")
        self.scans = folder / "scans"
        self.random = np.random.default_rng(0)
        self.issue(**{"pdf": True, "engine": "typst"} | options)

    def copy(self, folder):
        shutil.copytree(self.folder, folder, dirs_exist_ok=True)
        hall = object.__new__(Hall)
        for name in ("out", "results", "exam", "roster", "scans"):
            setattr(hall, name, folder / getattr(self, name).name)
        hall.folder = folder
        hall.random = np.random.default_rng(0)
        return hall

    def boxes(self, sheet):
        rows = (row for row in read_csv(self.out / "answer-boxes.csv") if row["student_id"] == sheet)
        return {
            row["label"]: (int(row["page"]), Rectangle(*(float(row[side]) for side in Rectangle._fields)))
            for row in rows
        }

    def right(self, paper):
        return RIGHT | {f"q1.pick.{self.key()[paper]['q1.pick']}": "x"}

    def written(self, sheet, changes=None, paper=None):
        """The pages of a sheet with the right answers, but for these. A change is a text or a picture."""
        is_spare = sheet.startswith("spare")
        pages = printed(self.out / ("spare-sheets.pdf" if is_spare else f"answer-sheets/{sheet}.pdf"))
        boxes = self.boxes(sheet)
        pen = Pen(self.random, unsteadiness=0.5)
        for label, text in (self.right(paper or sheet) | (changes or {})).items():
            if len(text):
                page, box = boxes[label]
                write_in(
                    pages[page - 1], box, pen.write(text) if isinstance(text, str) else text, self.random
                )
        return pages[: max(page for page, _ in boxes.values())]

    def through_copier(self, pages, name="scan.pdf"):
        pages = [copied(page, self.random) for page in pages]
        if name.endswith(".pdf"):
            save_as_pdf(pages, self.folder / name)
        else:
            first, *rest = map(Image.fromarray, pages)
            first.save(self.folder / name, **({"save_all": True, "append_images": rest} if rest else {}))
        return self.folder / name

    def scan(self, *files, reads=True, **options):
        how = {"model": model_folder()} if reads else {"no_model": True}
        return grader.scan(self.out, list(files), self.scans, **how | options)

    def sit(self, *sheets, reads=True):
        self.scan(self.through_copier([page for pages in sheets for page in pages]), reads=reads)
        return self.grade(self.scans)

    def statuses(self):
        return [
            (row["student_id"], row["sheet_page"], row["status"])
            for row in read_csv(self.scans / "pages.csv")
        ]

    def waiting(self, section="boxes", page="confirm.html"):
        return read_embedded(self.results / page, "desk")["sections"][section]

    def labels(self, section="boxes"):
        return [item["label"] for item in self.waiting(section)]

    def decided(self, decisions, desk="one"):
        """A file like the one that the page saves. Each decision is an item and its text."""
        stamp = str(exam_stamp(load_issued(self.out)))
        rows = (
            [stamp, item["page"], item["label"], text, item["round"] + 1, desk, "", "", ""]
            for item, text in decisions
        )
        return write_csv(self.folder / f"confirmed-{desk}.csv", [HEADINGS, *rows])

    def decide(self, decisions, **options):
        return grader.regrade(self.results, overrides=self.decided(decisions), **options)

    def confirm(self, truth):
        items = [*self.waiting(), *self.waiting("empty")]
        return self.decide((item, truth.get(item["label"], item["text"] or "-")) for item in items)

    def verdicts(self, student):
        return {label: row["verdict"] for (whose, label), row in self.marks().items() if whose == student}
