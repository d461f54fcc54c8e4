"""Refresh reports/sample and the library's figures. Needs Chromium on PATH."""

import shutil
import tempfile
from pathlib import Path

import pandas as pd
import pypdfium2
from playwright.sync_api import sync_playwright

import grader
from grader.notation.labels import settled
from grader.sheets.svg import svg
from grader.specs.problem import load_problem
from grader.specs.question import Question

ROOT = Path(__file__).parent.parent
SAMPLE, FIGURES = ROOT / "reports" / "sample", ROOT / "docs" / "figures"


def figures() -> None:
    FIGURES.mkdir(exist_ok=True)
    for entry in grader.library():
        problem = load_problem(entry.name, [])
        question = Question("q1", problem, problem.file.parts)
        (variant,) = question.variants(question.textbook())
        if figure := variant.values.graph.figure:
            picture = svg(settled(figure(variant))).replace("<svg ", "<svg style='background:white' ")
            (FIGURES / f"{entry.name}.svg").write_text(picture + "\n", "utf-8")


def first_page(pdf: Path, name: str) -> None:
    pypdfium2.PdfDocument(pdf.read_bytes())[0].render(scale=1.4).to_pil().save(SAMPLE / name)


def samples(folder: Path) -> None:
    grader.demo(folder)
    marks = pd.read_csv(folder / "results" / "marks.csv")
    carried = marks.query("question == 'q1' and verdict == 'carried'")["student_id"].value_counts().idxmax()
    first_page(folder / "solutions" / "S001.pdf", "solution.png")
    first_page(folder / "results" / "feedback" / f"{carried}.pdf", "feedback.png")
    shutil.copy(folder / "papers" / "S001.pdf", SAMPLE / "paper.pdf")
    shutil.copy(folder / "results" / "gradebook.csv", SAMPLE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 834, "height": 1179})
        for name, path in (("form", "forms/S001.html"), ("report", "results/report.html")):
            page.goto((folder / path).as_uri())
            if name == "report":
                page.get_by_role("link", name="How did they do").click()
            page.screenshot(path=SAMPLE / f"{name}.png")


if __name__ == "__main__":
    figures()
    with tempfile.TemporaryDirectory() as scratch:
        samples(Path(scratch))
