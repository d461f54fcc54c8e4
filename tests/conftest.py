import os

import pytest
from hypothesis import settings

from grader.marking.failures import RAISE_FAILURES
from grader.marking.rehearsal import rehearse
from tests.helpers import Course

# A failure of our code must fail the test, and not be listed for an instructor. Subprocesses inherit this.
os.environ[RAISE_FAILURES] = "1"

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("quick")


@pytest.fixture
def course(tmp_path):
    """A wall and a beam, issued to three simulated students."""
    return Course(tmp_path).issue()


@pytest.fixture(autouse=True, scope="session")
def rehearse_each_question_once():
    """Hundreds of tests issue the same questions, and a rehearsal that has passed would pass again."""
    passed = set()

    def rehearse_if_new(question, policy):
        identity = (question.problem.text, repr(question.parts), repr(question.fixed), repr(policy))
        if identity not in passed:
            rehearse(question, policy)
            passed.add(identity)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("grader.workflows.issue.generate.rehearse", rehearse_if_new)
        yield
