"""What the tests of the families' declarations share: short scripts, and the graphs of many problems."""

import numpy as np

import grader
from grader.specs.problem import load_problem
from grader.specs.question import Question
from tests.helpers import matlab

PAIR = np.array([[1.0, -1], [-1, 1]])


def marked(problem, values=None, **answers):
    """Mark answers that are given as text, or as numbers in the units asked."""
    texts = {name: answer if isinstance(answer, str) else matlab(answer) for name, answer in answers.items()}
    return grader.mark(problem, texts, values)


def verdicts(problem, values=None, **answers):
    return [mark.verdict for mark in marked(problem, values, **answers).values()]


def key_of(problem):
    """Return a problem's graph, evaluated for its textbook values."""
    loaded = load_problem(str(problem), [])
    question = Question("q1", loaded, loaded.file.parts, {})
    ((_, key),) = [batch for batch in question.batches(question.textbook()) if batch[0].size]
    return key
