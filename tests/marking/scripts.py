"""What the tests of the families' declarations share: short scripts, and the graphs of many problems."""

import os
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import grader
from grader.specs.problem import load_problem
from grader.specs.question import Question, read_fixed
from tests.helpers import NUMERIC, matlab
from tests.random_models import FAMILIES, RandomProblem

PAIR = np.array([[1.0, -1], [-1, 1]])


def marked(problem, values=None, **answers):
    """Mark answers that are given as text, or as numbers in the units asked."""
    texts = {name: answer if isinstance(answer, str) else matlab(answer) for name, answer in answers.items()}
    return grader.mark(problem, texts, values)


def verdicts(problem, values=None, **answers):
    return [mark.verdict for mark in marked(problem, values, **answers).values()]


def full_marks(problem, values=None, **answers):
    return [mark.marks == mark.out_of for mark in marked(problem, values, **answers).values()]


def key_of(problem, values=None):
    """Return a problem's graph, evaluated for its textbook values or for these."""
    loaded = load_problem(str(problem), [])
    question = Question("q1", loaded, loaded.file.parts, read_fixed(loaded, values or {}))
    ((_, key),) = [batch for batch in question.batches(question.textbook()) if batch[0].size]
    return key


@cache
def all_keys():
    """Return the key of every numeric library problem, and of three random models of each family."""
    keys = {name: key_of(name) for name in NUMERIC}
    with TemporaryDirectory() as folder:
        for seed in range(int(os.environ.get("GRADER_MODELS", 3 * len(FAMILIES)))):
            keys[f"model {seed}"] = key_of(RandomProblem.of(seed).write(Path(folder) / f"{seed}.toml"))
    return keys


def all_steps():
    """Yield each step of all those keys that can be asked, with its key and words that say which it is."""
    for problem, key in all_keys().items():
        for step in key.graph.steps.values():
            if step.title and np.isfinite(key[step.name]).all():
                yield f"{problem}: {step.name}", step, key
