import pytest
from hypothesis import settings

from tests.helpers import Course

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("quick")


@pytest.fixture
def course(tmp_path):
    """A wall and a beam, issued to three simulated students."""
    return Course(tmp_path).issue()
