"""The commands, each a thin call of a public function."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import grader
from grader.cli.bundling import bundle
from grader.cli.flags import Encoding, Engine, Jobs, KeepSource, NoPdf
from grader.cli.grading import grade, regrade
from grader.cli.interruption import Interruptible
from grader.cli.messages import progress_bars, tell, tell_notices, tell_results
from grader.cli.scanning import Model, NoModel, scan
from grader.cli.varying import vary
from grader.errors import GraderError, counted

app = typer.Typer(
    cls=Interruptible,
    help="Exams, marks and worked solutions for finite element courses. Start with `grader demo`.",
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
exports = typer.Typer(help="Write an exam for another system.", no_args_is_help=True)
app.add_typer(exports, name="export")

Problem = Annotated[str, Argument(help="A library name, or the path of a problem file.")]
ExamFile = Annotated[Path, Argument(help="The exam file.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help='Fix a parameter, like "L1=0.6 m".')
]
Seed = Annotated[str | None, Option(help="Draw the values. Without it they are the textbook's.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]


def _pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    """Read the `NAME=VALUE` texts of a repeated flag."""
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals or name.strip() in pairs:
            raise GraderError(
                f"{flag}: '{text[:60]}' lacks its = or repeats a name. Write each once, "
                f'like {flag} "NAME=VALUE".'
            )
        pairs[name.strip()] = value
    return pairs


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fem-grader {version('fem-grader')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def demo(
    out: Annotated[
        Path | None, Option(help="The folder to write: by default reports/demo, or reports/demo-scan.")
    ] = None,
    no_pdf: NoPdf = False,
    engine: Engine = "auto",
    keep_source: KeepSource = False,
    jobs: Jobs = None,
    scan: Annotated[
        bool, Option("--scan", help="The class writes with pens, and its sheets are scanned.")
    ] = False,
    model: Model = None,
    no_model: NoModel = False,
) -> None:
    """Generate and grade a whole exam for a simulated class."""
    with progress_bars() as progress:
        graded = grader.demo(
            out,
            pdf=not no_pdf,
            engine=engine,
            keep_source=keep_source,
            jobs=jobs,
            progress=progress,
            scan=scan,
            model=model,
            no_model=no_model,
        )
    see = "answer-sheets, simulated-scan.pdf and scans" if scan else "papers, solutions and forms"
    tell(f"The exam for a simulated class is in {graded.folder.parent}: see {see}.")
    if scan:
        tell("A simulated assistant has confirmed the boxes of all but two students, which are left for you.")
    tell_results(graded)


@app.command("list")
def list_library(
    words: Annotated[
        list[str] | None, Argument(help="Show only the problems that fit all these topics or words.")
    ] = None,
) -> None:
    """Show the problem library."""
    from grader.specs.library import why_none_fits

    entries = grader.library(*(words or ()))
    entries.sort(key=lambda entry: (entry.analysis in ("derivation", "questions"), entry.analysis))
    for entry in entries:
        print(f"{entry.name:26} {entry.analysis:18} {entry.title}")
    if not entries:
        tell(why_none_fits(*(words or ())))


@app.command()
def new(
    folder: Annotated[Path, Argument(help="The folder to make, or with --analysis the .toml file.")],
    end_of_term: Annotated[
        bool, Option("--end-of-term", help="Start from a university paper with sections.")
    ] = False,
    analysis: Annotated[
        str | None, Option(help="Write a commented problem for this analysis, such as beam, and no exam.")
    ] = None,
) -> None:
    """Write an exam file and a roster to edit, or a problem."""
    written = grader.new(folder, end_of_term=end_of_term, analysis=analysis)
    if analysis:
        tell(f"Edit {written}. To see it each time that you save it, run:")
        tell(f"  grader preview {written} --watch")
        return
    tell(f"Edit {written} and {folder / 'roster.csv'}, then run:")
    tell(f"  grader preview {written} --out {folder / 'preview'}")
    tell(f"  grader generate {written} --roster {folder / 'roster.csv'} --out {folder / 'issued'}")
    if folder.suffix == ".toml":
        tell(f"{folder} is a folder with an exam. For a problem file, add an option like --analysis beam.")


@app.command()
def preview(
    exam: Annotated[Path, Argument(help="The exam file, or a problem.")],
    out: Annotated[Path, Option(help="The folder to write.")] = Path("reports/preview"),
    engine: Engine = "auto",
    keep_source: KeepSource = False,
    watch: Annotated[bool, Option("--watch", help="Do it again after each edit, until Ctrl-C.")] = False,
) -> None:
    """Make a sample paper, solution and form. Nothing is issued."""

    def show() -> None:
        made = grader.preview(exam, out, engine=engine, keep_source=keep_source)
        tell_notices(made.notices)
        tell(f"Look at {made.paper}, {made.solution} and {made.form}. Nothing was issued.")

    if watch:
        _after_each_edit(exam, show)
    else:
        show()


def _after_each_edit(path: Path, show: Callable[[], None]) -> None:
    from grader.workflows.issue.watching import edits

    with suppress(KeyboardInterrupt):
        for _ in edits(path):
            try:
                show()
            except GraderError as error:
                tell(f"Error: {error}")
            except OSError as error:
                tell(f"Error: {error.filename or 'a file'}: {error.strerror}. Close it, and save again.")
            tell(f"{time.strftime('%H:%M:%S')} Watching {path} for changes. Ctrl-C ends this.")


@app.command()
def solve(
    problem: Problem,
    settings: Settings = None,
    seed: Seed = None,
    as_json: AsJson = False,
    pdf: Annotated[Path | None, Option(help="Write the worked solution to this file.")] = None,
    engine: Engine = "auto",
    keep_source: KeepSource = False,
    every_step: Annotated[
        bool, Option("--every-step", help="In the PDF, also work the steps that no part needs.")
    ] = False,
) -> None:
    """Work out every step of a problem."""
    solution = grader.solve(
        problem,
        _pairs("--set", settings),
        seed=seed,
        pdf=pdf,
        engine=engine,
        keep_source=keep_source,
        every_step=every_step,
    )
    tell_notices(solution.notices)
    if as_json:
        print(json.dumps({key: value for key, value in asdict(solution).items() if key != "notices"}))
        return
    print("".join(f"{name} = {text}\n" for name, text in solution.parameters.items()))
    if solution.units:
        print(f"Worked in {solution.units}:")
    for name, quantity in solution.quantities.items():
        print(f"{name} = {quantity}")


@app.command()
def mark(
    problem: Problem,
    answer: Annotated[
        list[str], Option(metavar="STEP=TEXT", help='An answer, like "T=[1000, 334, 68] degC".')
    ],
    settings: Settings = None,
    seed: Seed = None,
    as_json: AsJson = False,
) -> None:
    """Mark answers to one problem."""
    marks = grader.mark(problem, _pairs("--answer", answer), _pairs("--set", settings), seed=seed)
    if as_json:
        print(json.dumps({"parts": {name: asdict(result) for name, result in marks.items()}}))
        return
    for name, result in marks.items():
        diagnosis = f" ({result.diagnosis})" if result.diagnosis else ""
        score = f"{result.marks:g} of {result.out_of:g}"
        print(f"{name}: {result.verdict}, {score}{diagnosis}. {result.feedback}".strip())


@app.command()
def check(
    target: Annotated[str, Argument(help="A problem, or an exam file.")],
    draws: Annotated[int, Option(help="Variants to try.")] = 2000,
    students: Annotated[int, Option(help="The size of the class.")] = 200,
    strict: Annotated[bool, Option("--strict", help="Exit with status 1 if anything is found.")] = False,
) -> None:
    """Try many variants, and report any that are unsound or unfair."""
    checked = grader.check(target, draws=draws, students=students)
    tell_notices(checked.notices)
    for question in checked.questions:
        findings = [finding for finding in checked.findings if finding.question == question]
        for finding in findings:
            place = f"{question}.{finding.part}" if finding.part else question
            print(f"{place}: {finding.kind}: {finding.message}")
        if not findings:
            print(f"{question}: clean")
    if any(finding.kind == "few-variants" for finding in checked.findings):
        tell("`grader vary` can write ranges for the values that have none.")
    raise typer.Exit(int(strict and bool(checked.findings)))


app.command()(vary)


@app.command()
def generate(
    exam: ExamFile,
    out: Annotated[Path, Option(help="The folder to write.")] = Path("reports/exam"),
    roster: Annotated[Path | None, Option(help="The class list.")] = None,
    versions: Annotated[
        int | None, Option(help="Make this many versions (A, B, ...), not a paper each.")
    ] = None,
    no_pdf: NoPdf = False,
    no_forms: Annotated[bool, Option("--no-forms", help="Make no HTML answer forms.")] = False,
    engine: Engine = "auto",
    keep_source: KeepSource = False,
    jobs: Jobs = None,
    encoding: Encoding = None,
    amend: Annotated[bool, Option("--amend", help="Take edits that change no value and no key.")] = False,
) -> None:
    """Issue papers, solutions, answer forms and the key."""
    with progress_bars() as progress:
        made = grader.generate(
            exam,
            out,
            roster=roster,
            versions=versions,
            pdf=not no_pdf,
            forms=not no_forms,
            engine=engine,
            keep_source=keep_source,
            jobs=jobs,
            progress=progress,
            encoding=encoding,
            amend=amend,
        )
    tell_notices(made.notices)
    tell(f"Issued {counted(len(made.papers), 'paper')} in {out}, {len(made.new)} of them new.")
    tell("Students may have what is in papers and forms. Keep the rest, which holds the answers.")


app.command()(scan)
app.command()(grade)
app.command()(regrade)
app.command()(bundle)


@exports.command()
def moodle(
    exam: ExamFile,
    variants: Annotated[int, Option(help="Variants of each question.")],
    out: Annotated[Path, Option(help="The XML file to write.")],
) -> None:
    """Write a Moodle bank of cloze questions."""
    exported = grader.export_moodle(exam, out, variants=variants)
    tell_notices(exported.notices)
    tell(f"Wrote {counted(exported.questions, 'question')} to {out}.")
