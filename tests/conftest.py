import os

import pytest
from hypothesis import settings

from grader.marking.failures import RAISE_FAILURES
from tests.helpers import Course

# A failure of our code must fail the test, and not be listed for an instructor. Subprocesses inherit this.
os.environ[RAISE_FAILURES] = "1"

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("quick")


@pytest.fixture
def course(tmp_path):
    """A wall and a beam, issued to three simulated students."""
    return Course(tmp_path).issue()
