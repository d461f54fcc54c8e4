import pytest

from tests.scanning.hall import Hall
from tests.sheets.test_browser import page  # noqa: F401


@pytest.fixture(scope="session")
def issued_once(tmp_path_factory):
    return Hall(tmp_path_factory.mktemp("hall"))


@pytest.fixture
def hall(issued_once, tmp_path):
    """Two springs, issued with answer sheets of one page to three simulated students."""
    return issued_once.copy(tmp_path)
