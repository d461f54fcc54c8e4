"""The command as a whole process."""

import json
import subprocess
import sys

import pytest

import grader
from tests.helpers import command


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "composite-wall", "--set", "L1"], "lacks its ="),
        (["solve", "nothing.toml"], "nothing.toml: No such file"),
        (["mark", "composite-wall", "--answer", "TT=1"], "Did you mean 'T'"),
        (["generate", "exam.toml"], "--roster"),
        (["grade", ".", "answers.csv"], "no issued.json"),
    ],
)
def test_errors_go_to_standard_error_without_a_traceback(tmp_path, arguments, words):
    run = command(*arguments, cwd=tmp_path)
    assert (run.returncode, run.stdout) == (1, "")
    assert run.stderr.startswith("Error: ")
    assert words in run.stderr


def test_a_wrong_answer_is_still_a_job_done():
    run = command("mark", "composite-wall", "--answer", "heat_flow=-1331 W", "--json")
    assert run.returncode == 0
    assert (
        json.loads(run.stdout)["parts"]["heat_flow"].items()
        >= {"verdict": "wrong", "marks": 0, "out_of": 2, "diagnosis": "sign"}.items()
    )


def test_listing_the_library_imports_nothing_heavy():
    script = (
        "import sys, grader.cli; grader.library(); print({'numpy', 'pandas', 'pint', "
        "'sympy'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_every_public_name_is_documented():
    assert all(getattr(grader, name).__doc__ for name in grader.__all__)


@pytest.mark.parametrize(
    ("interrupted", "words", "has_files"),
    [
        ("workflows.issue.generate.write_tables", "Nothing was changed", False),
        ("cli.commands.tell_notices", "after files", True),
    ],
)
def test_ctrl_c_says_whether_anything_was_changed(tmp_path, interrupted, words, has_files):
    code = (
        "from unittest.mock import patch; from grader.cli import main; "
        f"patch('grader.{interrupted}', side_effect=KeyboardInterrupt).start(); main()"
    )
    options = ["--versions", "1", "--no-pdf", "--out", tmp_path / "issued"]
    arguments = [sys.executable, "-c", code, "generate", grader.new(tmp_path), *options]
    run = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert run.returncode == 130 and words in run.stderr and "Traceback" not in run.stderr
    assert (tmp_path / "issued").exists() == has_files
