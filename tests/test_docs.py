"""The manual's commands and examples run, in the order in which each page shows them."""

import re
import shlex

import pytest

from grader import limits
from tests.helpers import DRAWN, LIBRARY, ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8")
    for language, name, body in re.findall(r"^```(\w*) ?(\S*)\n(.*?)^```", text, re.S | re.M):
        if name:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(body, "utf-8")
        elif language == "python":
            exec(body, {})
        for line in re.findall(r"^grader (.*)", body, re.M) if language == "sh" else ():
            run = command(*shlex.split(line, comments=True))
            assert run.returncode == 0, f"grader {line}\n{run.stdout}{run.stderr}"
    for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', text):
        assert (page.parent / target).exists(), target


def test_the_manual_has_every_library_problem():
    page = (ROOT / "docs" / "library.md").read_text("utf-8")
    assert [name for name in LIBRARY if f"`{name}`" not in page] == []
    assert [name for name in DRAWN if f"figures/{name}.svg" not in page] == []


def test_the_manual_names_every_mistake():
    page = (ROOT / "docs" / "marking.md").read_text("utf-8")
    source = "".join(path.read_text("utf-8") for path in (ROOT / "grader").rglob("*.py"))
    names = set(
        re.findall(r'(?:[mM]istake|suspect|scaling|convention)\((?:\s*[\w.]+,)?\s*"([a-z-]+)"', source)
    )
    assert len(names) > 20
    assert [name for name in names if f"`{name}`" not in page] == []


def test_the_manual_states_the_limits():
    page = (ROOT / "docs" / "files.md").read_text("utf-8")
    for limit in (
        limits.FILE_BYTES // limits.MEGABYTE,
        limits.SHEET_CELLS,
        limits.CELL_CHARACTERS,
        limits.NODES,
    ):
        assert f"{limit:,}" in page
