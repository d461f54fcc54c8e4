"""Exams, marks and worked solutions for finite element courses.

The names in `__all__` are the public interface. Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from grader.errors import GraderError

if TYPE_CHECKING:
    from grader.exam.bundle import bundle
    from grader.exam.check import check
    from grader.exam.export import export_moodle
    from grader.exam.generate import generate
    from grader.exam.grade import grade
    from grader.exam.preview import preview
    from grader.exam.single import mark, solve
    from grader.exam.starter import demo, new
    from grader.specs.library import library

__all__ = [
    "GraderError",
    "bundle",
    "check",
    "demo",
    "export_moodle",
    "generate",
    "grade",
    "library",
    "mark",
    "new",
    "preview",
    "solve",
]

# Imported on first use, so that `grader --help` does not wait for NumPy and pandas.
_MODULES = {
    "bundle": "exam.bundle",
    "check": "exam.check",
    "demo": "exam.starter",
    "export_moodle": "exam.export",
    "generate": "exam.generate",
    "grade": "exam.grade",
    "library": "specs.library",
    "mark": "exam.single",
    "new": "exam.starter",
    "preview": "exam.preview",
    "solve": "exam.single",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'grader' has no attribute '{name}'")
    return getattr(import_module(f"grader.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
