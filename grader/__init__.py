"""Exams, marks and worked solutions for finite element courses.

The names in `__all__` are the public interface. Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from grader.errors import GraderError

if TYPE_CHECKING:
    from grader.specs.library import library
    from grader.workflows.bundle import bundle
    from grader.workflows.check import check
    from grader.workflows.demo import demo
    from grader.workflows.grade.grade import grade
    from grader.workflows.grade.regrade import regrade
    from grader.workflows.issue.export import export_moodle
    from grader.workflows.issue.generate import generate
    from grader.workflows.issue.preview import preview
    from grader.workflows.one_problem import mark, solve
    from grader.workflows.scan.scan import scan
    from grader.workflows.starter import new
    from grader.workflows.vary.vary import vary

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
    "regrade",
    "scan",
    "solve",
    "vary",
]

# Imported on first use, so that `grader --help` does not wait for NumPy and pandas.
_MODULES = {
    "bundle": "workflows.bundle",
    "check": "workflows.check",
    "demo": "workflows.demo",
    "export_moodle": "workflows.issue.export",
    "generate": "workflows.issue.generate",
    "grade": "workflows.grade.grade",
    "library": "specs.library",
    "mark": "workflows.one_problem",
    "new": "workflows.starter",
    "preview": "workflows.issue.preview",
    "regrade": "workflows.grade.regrade",
    "scan": "workflows.scan.scan",
    "solve": "workflows.one_problem",
    "vary": "workflows.vary.vary",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'grader' has no attribute '{name}'")
    return getattr(import_module(f"grader.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
