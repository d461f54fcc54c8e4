"""Page layouts: the shipped ones, or those of an exam's own `templates` folder."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, DictLoader, FileSystemLoader, StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment

from grader.errors import GraderError
from grader.files import shipped
from grader.specs.reading import read_text


def read_overrides(exam_folder: Path, notices: list[str]) -> dict[str, str]:
    """Return the text of each of an exam's own templates, by its file's name."""
    folder = exam_folder / "templates"
    if not folder.is_dir() or folder.resolve() == shipped("templates").resolve():
        return {}
    names = sorted(path.name for path in shipped("templates").iterdir())
    return {name: read_text(folder / name, notices) for name in names if (folder / name).is_file()}


@cache
def _shipped(name: str) -> str:
    return (shipped("templates") / name).read_text("utf-8")


class Templates:
    """The templates in use. An exam's own are rendered in a sandbox, like ours."""

    def __init__(self, overrides: Mapping[str, str] | None = None) -> None:
        self._overrides = overrides or {}
        loader = ChoiceLoader([DictLoader(dict(overrides or {})), FileSystemLoader(shipped("templates"))])
        self._environment = SandboxedEnvironment(
            loader=loader,
            undefined=StrictUndefined,
            autoescape=lambda name: name is not None and name.endswith(".html"),
            comment_start_string="{##",  # `{#1}` is TeX
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )

    def source(self, template: str) -> str:
        return self._overrides.get(template) or _shipped(template)

    def render(self, template: str, **context: Any) -> str:
        try:
            return self._environment.get_template(template).render(context)
        except TemplateError as error:
            line = f", line {error.lineno}" if hasattr(error, "lineno") else ""
            raise GraderError(
                f"templates/{template}{line}: {error}. Mend the template, "
                "or delete it to use the standard one."
            ) from None
