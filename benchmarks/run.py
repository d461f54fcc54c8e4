"""Every speed and memory figure in docs/performance.md. Needs pdflatex, and Linux or macOS.

Usage: python benchmarks/run.py [start-up] [grading] [solving] [pdfs] [scaling]
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
SCRATCH = tempfile.TemporaryDirectory()
GRADER = [sys.executable, "-m", "grader"]
SIMULATE = """
import sys, pathlib
from grader.exam.issued import load_issued
from grader.exam.simulate import simulated_answers
from grader.tables.writing import write_csv
folder = pathlib.Path(sys.argv[1])
write_csv(folder / "realistic.csv", simulated_answers(load_issued(folder)))
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float


def run(*command: object, folder: Path | None = None) -> Run:
    start = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, command)), cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return Run(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def in_turn(times: int, *jobs: Callable[[], Run]) -> list[float]:
    """Median seconds of each job. They alternate, so that a busy moment slows them all."""
    rounds = [[job().seconds for job in jobs] for _ in range(times)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def fresh() -> Path:
    return Path(tempfile.mkdtemp(dir=SCRATCH.name))


@cache
def issue(students: int) -> Path:
    folder = fresh()
    run(*GRADER, "new", folder)
    exam = folder / "exam.toml"
    exam.write_text(
        "\n".join(
            'seed = "benchmark"' if line.startswith("seed") else line
            for line in exam.read_text().splitlines()
        )
    )
    (folder / "roster.csv").write_text(
        "student_id,name\n" + "".join(f"S{n:06},Simulated Student {n}\n" for n in range(students))
    )
    run(
        *GRADER,
        "generate",
        exam,
        "--roster",
        folder / "roster.csv",
        "--out",
        folder,
        "--no-pdf",
        "--no-forms",
    )
    run(sys.executable, "-c", SIMULATE, folder)
    return folder


def grade(students: int, answers: str) -> Run:
    out = fresh()
    result = run(*GRADER, "grade", issue(students), issue(students) / answers, "--out", out, "--no-pdf")
    shutil.rmtree(out)
    return result


def row(job: str, baseline: float, ours: float, target: float) -> str:
    return f"| {job} | {baseline:.3g} s | {ours:.3g} s | {baseline / ours:.1f} | {target:g} |"


def start_up() -> Iterator[str]:
    jobs = [[sys.executable, "-c", "import pandas"], [*GRADER, "--help"], [*GRADER, "list"]]
    baseline, *ours = in_turn(9, *(lambda job=job: run(*job) for job in jobs))
    for name, seconds in zip(("--help", "list"), ours, strict=True):
        yield row(f"`grader {name}`", baseline, seconds, 1)


def grading() -> Iterator[str]:
    folder = issue(10_000)
    for name, answers in (("all correct", "key.csv"), ("realistic", "realistic.csv")):
        plain = [
            sys.executable,
            HERE / "plain_grader.py",
            folder / "variants.csv",
            folder / answers,
            folder / "plain.csv",
        ]
        seconds = in_turn(3, lambda plain=plain: run(*plain), lambda answers=answers: grade(10_000, answers))
        yield row(f"grade 10,000 students, {name}", *seconds, 2)


def solving() -> Iterator[str]:
    commands = ([sys.executable, HERE / "solvers.py", solver, issue(10_000)] for solver in ("calfem", "ours"))
    (baseline, theirs), (seconds, ours) = (
        subprocess.check_output(each, text=True).split()[-2:] for each in commands
    )
    if theirs != ours:
        sys.exit(f"the solvers disagree: {theirs} and {ours}")
    yield row("solve 10,000 variants of each problem", float(baseline), float(seconds), 50)


def pdfs() -> Iterator[str]:
    def solutions(students: int, engine: str, out: Path) -> Run:
        return run(sys.executable, HERE / "solutions.py", issue(students), out, engine)

    by_tex, by_typst = fresh(), fresh()
    issue(300)
    tex, typst = solutions(300, "latex", by_tex), solutions(300, "typst", by_typst)
    sources = sorted((by_tex / "solutions").glob("*.tex"))
    baseline = sum(
        run("pdflatex", "-interaction=batchmode", source, folder=fresh()).seconds for source in sources
    )
    yield row("300 solution PDFs, embedded engine", baseline, typst.seconds, 10)
    yield row("300 solution PDFs, TeX", baseline, tex.seconds, 3)
    yield f"Second run, nothing changed: {solutions(300, 'typst', by_typst).seconds:.1f} s."
    peaks = [
        f"{solutions(students, 'typst', fresh()).megabytes:.0f} MB for {students}" for students in (600, 1800)
    ]
    yield f"Peak memory for solutions: {typst.megabytes:.0f} MB for 300, {', '.join(peaks)}."


def scaling() -> Iterator[str]:
    small, large = (grade(students, "realistic.csv") for students in (10_000, 100_000))
    yield (
        f"100,000 students, realistic: {large.seconds:.1f} s, "
        f"which is {large.seconds / small.seconds:.1f} times the "
        f"{small.seconds:.1f} s of 10,000 (target 11). Peak memory {large.megabytes:.0f} MB (target 2048)."
    )


if __name__ == "__main__":
    benchmarks = {
        "start-up": start_up,
        "grading": grading,
        "solving": solving,
        "pdfs": pdfs,
        "scaling": scaling,
    }
    print("| Job | Baseline | Ours | Times faster | Target |\n| --- | --- | --- | --- | --- |")
    for chosen in sys.argv[1:] or benchmarks:
        for line in benchmarks[chosen]():
            print(line, flush=True)
