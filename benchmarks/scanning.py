"""Measures `grader scan` with real handwriting and a simulated copier.

    python benchmarks/scanning.py HANDWRITING [--model FOLDER] [--only boxes|pages]

HANDWRITING is a zip or a folder with glyphs.csv (file, character, writer) and the pictures that it lists,
black on white at eight pixels to the millimetre. The students and their errors are simulated. Needs Linux.
"""

import argparse
import csv
import io
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter, defaultdict
from pathlib import Path

import cv2
import numpy as np
from scan_damage import DAMAGE

import grader
from grader.scanning.simulation.copier import copied, filled_in, save_as_pdf
from grader.scanning.simulation.pen import Pen
from grader.sheets.embedding import read_embedded
from grader.tables.confirmations import Confirmation, Confirmations
from grader.tables.writing import write_csv
from grader.workflows.grade.folder import exam_stamp
from grader.workflows.scan.simulated import in_boxes
from grader.workflows.store.answer_sheets import AnswerSheets
from grader.workflows.store.issued import load_issued

SHARE_RIGHT = 0.7
ERRORS = ["sign", "power of ten", "one digit", "another value", "crossed out", "faint minus"]
TOLERANCE = 0.01
FIGURES = 4
# A child's peak memory, as its parent is told it, includes the parent's own.
MEASURED = r"""
import atexit, pathlib, re, time
from grader.cli import main
status = pathlib.Path("/proc/self/status")
atexit.register(lambda: print(time.process_time(), re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]))
main()
"""


class Writer:
    """Composes numbers from the characters of one real writer."""

    def __init__(self, glyphs, random):
        self.glyphs = glyphs
        self.random = random

    def write(self, text, has_faint_minus=False):
        canvas = np.full((110, 70 * len(text) + 20), 255, np.uint8)
        left = 5
        scale = self.random.uniform(0.75, 1)
        is_raised = False
        for place, character in enumerate(text):
            if character == "^":
                is_raised = True
                continue
            options = self.glyphs[character]
            size = scale * (0.6 if is_raised else 1)
            glyph = cv2.resize(options[self.random.integers(len(options))], None, fx=size, fy=size)
            if has_faint_minus and place == 0:
                glyph = 255 - ((255 - glyph) * self.random.uniform(0.25, 0.45)).astype(np.uint8)
            baseline = 85 - is_raised * 30 * scale - (character == "-") * 19 * size + self.random.normal(0, 1)
            top = round(baseline) - len(glyph)
            region = canvas[top : top + len(glyph), left : left + glyph.shape[1]]
            np.minimum(region, glyph, out=region)
            left += glyph.shape[1] + round(self.random.uniform(2, 10) * scale)
        x, y, width, height = cv2.boundingRect(255 - canvas)
        return canvas[y : y + height, x : x + width]


def writers(handwriting, random):
    root = handwriting if handwriting.is_dir() else zipfile.Path(handwriting)
    glyphs = defaultdict(lambda: defaultdict(list))
    for row in csv.DictReader(io.StringIO((root / "glyphs.csv").read_text())):
        picture = np.frombuffer((root / row["file"]).read_bytes(), np.uint8)
        glyphs[row["writer"]][row["character"]].append(cv2.imdecode(picture, cv2.IMREAD_GRAYSCALE))
    return [Writer(own, random) for own in glyphs.values()]


def as_written(value, random):
    """Write a value to four figures, with a power of ten where a student would use one."""
    value = float(f"{value:.{FIGURES}g}")
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return np.format_float_positional(value + 0.0, trim="-")
    mantissa, exponent = f"{value:.{FIGURES - 1}e}".split("e")
    return mantissa.rstrip("0").rstrip(".") + random.choice(["e", "x10^"]) + str(int(exponent))


def with_error(value, largest, error, random):
    """Return a value that is truly wrong, and as like the right one as this kind of error leaves it."""
    if value == 0:
        return largest * random.uniform(0.1, 1)
    if error == "sign" or (error == "faint minus" and value > 0):
        return -value
    if error == "power of ten":
        return value * 10.0 ** random.choice([-3, -1, 1, 3])
    while True:
        mantissa, exponent = f"{abs(value):.{FIGURES - 1}e}".split("e")
        place = random.choice([0, 2])
        changed = f"{mantissa[:place]}{random.integers(10)}{mantissa[place + 1 :]}e{exponent}"
        wrong = np.sign(value) * float(changed) if error == "one digit" else value * random.uniform(0.3, 3)
        if abs(wrong / value - 1) > 3 * TOLERANCE:
            return wrong


def issue(folder, students):
    """Issue the exam that `grader new` writes, and return each sheet with its file and its right numbers."""
    exam = grader.new(folder)
    text = exam.read_text().replace("# answer_sheet", "answer_sheet")
    exam.write_text("\n".join('seed = "scan"' if line[:4] == "seed" else line for line in text.splitlines()))
    rows = ([f"S{number:03}", f"Simulated {number}"] for number in range(students))
    write_csv(folder / "roster.csv", [["student_id", "name"], *rows])
    issued = folder / "issued"
    grader.generate(exam, issued, roster=folder / "roster.csv", forms=False, pdf=False)
    key = defaultdict(dict)
    for row in table(issued / "key.csv"):
        key[row["student_id"]][f"{row['question']}.{row['part']}"] = row["answer"].lstrip("'")
    record = load_issued(issued)
    sheets = AnswerSheets.of(record).own
    print_sheets(record, sheets, folder)
    return [(sheet, folder / f"{sheet.id}.pdf", in_boxes(sheet, key[sheet.id])) for sheet in sheets]


def print_sheets(record, sheets, folder):
    """Print the answer sheets alone, since the papers and the solutions would take far longer."""
    from grader.sheets import typst
    from grader.sheets.templates import Templates

    for sheet in sheets:
        source = typst.document(sheet.printable(record.exam), Templates())
        (folder / f"{sheet.id}.pdf").write_bytes(typst.compile_document(source))


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def run_scan(folder, files, model, out="scans"):
    """Run the command, and return its CPU seconds and its peak memory in megabytes."""
    options = ["--out", folder / out, *(["--model", model] if model else [])]
    command = [sys.executable, "-c", MEASURED, "scan", folder / "issued", *files, *options]
    seconds, kilobytes = subprocess.check_output(command, text=True).split()
    return float(seconds), int(kilobytes) / 1024


def measure_boxes(folder, hands, model, random, students):
    errors = {}
    pen = Pen(random)

    def pages():
        for number, (sheet, pdf, right) in enumerate(issue(folder, students)):
            writing = {}
            for label, text in right.items():
                value = float(text)
                part = label.partition("[")[0]
                largest = max(
                    abs(float(other)) for name, other in right.items() if name.partition("[")[0] == part
                )
                error = "" if random.uniform() < SHARE_RIGHT else random.choice(ERRORS)
                # An empty entry counts as zero, so a zero that is crossed out is not wrong.
                is_crossed = error == "crossed out" and value != 0
                written = as_written(
                    with_error(value, largest, error, random) if error and not is_crossed else value, random
                )
                ink = hands[number % len(hands)].write(written, error == "faint minus" and written[0] == "-")
                writing[label] = pen.cross_out(ink) if is_crossed else ink
                errors[sheet.id, label] = (error, "" if is_crossed else written)
            yield from (copied(page, random) for page in filled_in(pdf, sheet, writing, random))

    save_as_pdf(pages(), folder / "scan.pdf")
    seconds, _ = run_scan(folder, [folder / "scan.pdf"], model)
    grader.grade(folder / "issued", folder / "scans", folder / "results", pdf=False)
    report_boxes(folder, errors)
    report_marks(folder, errors)
    page_count = sum(row["status"] == "read" for row in table(folder / "scans" / "pages.csv"))
    print(f"CPU time: {seconds / page_count:.2f} s a page of {len(errors) / page_count:.0f} boxes")
    print(f"  so at most {seconds / len(errors) * 48:.2f} s for 48 boxes")


def report_boxes(folder, errors):
    def listed(page, section):
        data = read_embedded(folder / "results" / page, "desk")
        return {
            (data["students"][item["student"]][0], item["label"]): item for item in data["sections"][section]
        }

    accepted = listed("accepted.html", "accepted")
    wrong = {box for box, (error, _) in errors.items() if error}
    # The marker may rightly credit a wrong value that was read as written, as when it follows from another.
    followed = {box for box in wrong & accepted.keys() if accepted[box]["text"] == errors[box][1]}
    credited = sorted(wrong & accepted.keys() - followed)
    looked_at = errors.keys() - accepted.keys()
    lost = [
        row
        for row in table(folder / "results" / "marks.csv")
        if row["verdict"] in ("wrong", "partial", "blank")
    ]
    print(f"Written boxes: {len(errors)}, of which {len(wrong)} are wrong")
    print(f"Wrong boxes that were read as written, and that the marker credits: {len(followed)}")
    print(f"Wrong boxes that got credit by a misreading: {len(credited)}")
    for box in credited:
        print(f"  {box}: {errors[box][0]}, {errors[box][1]} read as {accepted[box]['text']}")
    print(f"Parts that lost marks without a person's look: {len(lost)}")
    print(f"Written boxes that a person looks at: {len(looked_at) / len(errors):.1%}")
    print(f"Empty boxes for common factors, confirmed in bulk: {len(listed('confirm.html', 'empty'))}")
    waiting = listed("confirm.html", "boxes")
    reasons = Counter(
        waiting.get(box, {"note": "other"})["note"] or "no full marks" for box in looked_at - wrong
    )
    print(f"Why right boxes went to a person: {dict(reasons)}")


def report_marks(folder, errors):
    """Compare the final marks with those that result when a person types every box as it was written."""
    results = folder / "results"
    stamp = exam_stamp(load_issued(folder / "issued"))

    def confirm(page, sections):
        data = read_embedded(results / page, "desk")
        decisions = []
        for item in (item for section in sections for item in data["sections"][section]):
            student = data["students"][item["student"]][0]
            _, text = errors.get((student, item["label"]), ("", ""))
            decisions.append(Confirmation(item["page"], item["label"], text or "-", 1, "", "", "", student))
        Confirmations(decisions).write(folder / "confirmed.csv", stamp)
        grader.regrade(results, overrides=folder / "confirmed.csv")
        return len(decisions)

    def marks():
        return np.array([float(row["marks"] or 0) for row in table(results / "marks.csv")])

    rounds = list(iter(lambda: confirm("confirm.html", ["boxes", "empty"]), 0))
    final = marks()
    confirm("accepted.html", ["accepted"])
    typed = marks()
    print(f"Boxes confirmed in each round, with the empty ones: {rounds}")
    print(f"Of {len(final)} parts, {sum(final < typed)} end below and {sum(final > typed)} above typed marks")


def measure_pages(folder, hands, model, random, count):
    truth = []

    def pages():
        for number, (sheet, pdf, right) in enumerate(issue(folder, count // 5)):
            hand = hands[number % len(hands)]
            writing = {label: hand.write(as_written(float(text), random)) for label, text in right.items()}
            for page_number, page in enumerate(filled_in(pdf, sheet, writing, random), 1):
                if len(truth) == count:
                    return
                damage = list(DAMAGE)[len(truth) % len(DAMAGE)]
                truth.append((sheet.id, str(page_number), damage))
                yield DAMAGE[damage](copied(page, random), random)

    stream = pages()
    save_as_pdf((next(stream) for _ in range(count // 10)), folder / "first.pdf")
    save_as_pdf(stream, folder / "rest.pdf")
    _, small_peak = run_scan(folder, [folder / "first.pdf"], model, "few")
    seconds, peak = run_scan(folder, [folder / "first.pdf", folder / "rest.pdf"], model)
    rows = [row for row in table(folder / "scans" / "pages.csv") if row["file"]]
    pairs = list(zip(rows, truth, strict=False))
    misplaced = [
        row for row, true in pairs if row["student_id"] and (row["student_id"], row["sheet_page"]) != true[:2]
    ]
    print(f"Pages: {len(truth)}, under {len(DAMAGE)} kinds of damage")
    print(f"Identified and lined up: {sum(row['status'] == 'read' for row in rows)}")
    print(f"  not so: {dict(Counter(true[2] for row, true in pairs if row['status'] != 'read'))}")
    print(f"Given to the wrong student: {len(misplaced)}; dropped in silence: {len(truth) - len(rows)}")
    print(f"Peak memory: {small_peak:.0f} MB for {count // 10} pages, and {peak:.0f} MB for {len(truth)}")
    print(f"CPU time: {seconds / len(truth):.2f} s a page")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("handwriting", type=Path)
    parser.add_argument("--model", type=Path)
    parser.add_argument("--only", choices=["boxes", "pages"])
    parser.add_argument("--students", type=int, default=38, help="for the boxes, of which each has 135")
    parser.add_argument("--pages", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a new folder to work in, which is kept")
    options = parser.parse_args()
    cv2.setNumThreads(1)
    random = np.random.default_rng(options.seed)
    hands = writers(options.handwriting, random)
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary)
        if options.only != "pages":
            measure_boxes(folder / "boxes", hands, options.model, random, options.students)
        if options.only != "boxes":
            measure_pages(folder / "pages", hands, options.model, random, options.pages)


if __name__ == "__main__":
    main()
