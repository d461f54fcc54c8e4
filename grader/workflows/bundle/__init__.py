"""Getting each student's own papers or feedback to them."""

from grader.workflows.bundle.routes import bundle

__all__ = ["bundle"]
