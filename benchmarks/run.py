"""Every speed and memory figure in docs/performance.md. Needs pdflatex, git, and Linux or macOS.

Usage: python benchmarks/run.py [start-up] [grading] [solving] [feedback] [pdfs] [scaling] [library]
"""

import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import grader

HERE = Path(__file__).parent
SCRATCH = tempfile.TemporaryDirectory()
FIRST_RELEASE = "ea0a3bf"
GRADER = [sys.executable, "-m", "grader"]
SIMULATE = """
import sys, pathlib
from grader.workflows.store.issued import load_issued
from grader.workflows.simulate import simulated_answers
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


def write_exam(students: int, problem: str = "") -> Path:
    """The exam that `grader new` writes, or one problem alone."""
    folder = fresh()
    text = grader.new(folder).read_text()
    if problem:
        text = text.partition("[[questions]]")[0] + f'[[questions]]\nid = "q1"\nproblem = "{problem}"\n'
    (folder / "exam.toml").write_text(re.sub(r"(?m)^seed.*", 'seed = "benchmark"', text))
    (folder / "roster.csv").write_text(
        "student_id,name\n" + "".join(f"S{n:06},Simulated Student {n}\n" for n in range(students))
    )
    return folder


def generate(folder: Path, *options: str, code: Path = HERE.parent) -> Run:
    return run(
        *GRADER,
        "generate",
        folder / "exam.toml",
        "--roster",
        folder / "roster.csv",
        "--out",
        folder,
        *options,
        folder=code,
    )


@cache
def issue(students: int) -> Path:
    generate(folder := write_exam(students), "--no-pdf", "--no-forms")
    run(sys.executable, "-c", SIMULATE, folder)
    return folder


def grade(folder: Path, answers: str, *options: str, code: Path = HERE.parent) -> Run:
    out = fresh()
    result = run(*GRADER, "grade", folder, folder / answers, "--out", out, *options, folder=code)
    shutil.rmtree(out)
    return result


def row(job: str, baseline: float, ours: float) -> str:
    return f"| {job} | {baseline:.3g} s | {ours:.3g} s | {baseline / ours:.1f} |"


def start_up() -> Iterator[str]:
    jobs = [[sys.executable, "-c", "import pandas"], [*GRADER, "--help"], [*GRADER, "list"]]
    baseline, *ours = in_turn(9, *(partial(run, *job) for job in jobs))
    for name, seconds in zip(("--help", "list"), ours, strict=True):
        yield row(f"`grader {name}`", baseline, seconds)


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
        seconds = in_turn(3, partial(run, *plain), partial(grade, folder, answers, "--no-pdf"))
        yield row(f"grade 10,000 students, {name}", *seconds)


def solving() -> Iterator[str]:
    commands = ([sys.executable, HERE / "solvers.py", solver, issue(10_000)] for solver in ("calfem", "ours"))
    (baseline, theirs), (seconds, ours) = (
        subprocess.check_output(each, text=True).split()[-2:] for each in commands
    )
    if theirs != ours:
        sys.exit(f"the solvers disagree: {theirs} and {ours}")
    yield row("solve 10,000 variants of each problem", float(baseline), float(seconds))


def feedback() -> Iterator[str]:
    """Each release grades what it has itself issued and printed."""
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=HERE.parent)
    subprocess.run(["tar", "x"], input=archive, cwd=(first := fresh()), check=True)
    for engine in ("typst", "latex"):
        jobs = []
        for code in (first, HERE.parent):
            generate(folder := write_exam(120), "--no-forms", "--engine", engine, code=code)
            run(sys.executable, "-c", SIMULATE, folder)
            jobs.append(partial(grade, folder, "realistic.csv", "--engine", engine, code=code))
        yield row(f"grade 120 students with feedback, {engine}", *in_turn(3, *jobs))
        yield f"solutions.pdf for 120, {engine}: {(folder / 'solutions.pdf').stat().st_size / 1e6:.1f} MB."


def library() -> Iterator[str]:
    """Every problem for 120 students, as a multiple of the time for `composite-wall`."""

    def seconds(problem: str) -> list[float]:
        runs = [generate(folder := write_exam(120, problem), "--engine", "typst")]
        run(sys.executable, "-c", SIMULATE, folder)
        return [each.seconds for each in (*runs, grade(folder, "realistic.csv", "--engine", "typst"))]

    base = [
        statistics.median(each) for each in zip(*(seconds("composite-wall") for _ in range(3)), strict=True)
    ]
    times = {entry.name: seconds(entry.name) for entry in grader.library()}
    for place, job in enumerate(("issue", "grade")):
        ratios = sorted(((each[place] / base[place], name) for name, each in times.items()), reverse=True)
        slowest = ", ".join(f"{name} {ratio:.1f}" for ratio, name in ratios[:8])
        yield f"Slowest to {job}, where composite-wall takes {base[place]:.1f} s: {slowest}."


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
    yield row("300 solution PDFs, embedded engine", baseline, typst.seconds)
    yield row("300 solution PDFs, TeX", baseline, tex.seconds)
    yield f"Second run, nothing changed: {solutions(300, 'typst', by_typst).seconds:.1f} s."
    peaks = [
        f"{solutions(students, 'typst', fresh()).megabytes:.0f} MB for {students}" for students in (600, 1800)
    ]
    yield f"Peak memory for solutions: {typst.megabytes:.0f} MB for 300, {', '.join(peaks)}."


def scaling() -> Iterator[str]:
    small, large = (
        partial(grade, issue(students), "realistic.csv", "--no-pdf") for students in (10_000, 100_000)
    )
    shared, alone, seconds = in_turn(3, small, partial(small, "--jobs", "1"), large)
    yield (
        f"100,000 students, realistic: {seconds:.1f} s, which is {seconds / shared:.1f} times the "
        f"{shared:.1f} s of 10,000, and {seconds / alone:.1f} times their {alone:.1f} s on one core. "
        f"Peak memory {large().megabytes:.0f} MB."
    )


if __name__ == "__main__":
    benchmarks = {
        "start-up": start_up,
        "grading": grading,
        "solving": solving,
        "feedback": feedback,
        "pdfs": pdfs,
        "scaling": scaling,
        "library": library,
    }
    print("| Job | Baseline | Ours | Times faster |\n| --- | --- | --- | --- |")
    for chosen in sys.argv[1:] or benchmarks:
        for line in benchmarks[chosen]():
            print(line, flush=True)
