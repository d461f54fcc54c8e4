"""An answer on which our code failed can be marked at the report's desk."""

from grader.marking.failures import RAISE_FAILURES
from tests.sheets import test_browser
from tests.workflows.test_failures import STAGES, answers, plant

pytestmark = test_browser.pytestmark
page = test_browser.page


def test_an_unmarked_answer_waits_at_the_desk(course, monkeypatch, page):
    monkeypatch.delenv(RAISE_FAILURES)
    plant(monkeypatch, *STAGES["explaining"])
    rows = answers(course, {("s2", "q1.heat_flow"): "123456 W"})
    course.grade(rows)
    page.goto((course.results / "report.html").as_uri())
    assert "our fault" in page.inner_text("details[data-kind='internal-error']")
    assert "123456 W" in page.inner_text("#desk-card")
    page.focus("#desk-card input")
    page.keyboard.press("a")
    page.keyboard.press("Enter")
    assert not course.grade(rows, overrides=test_browser.save(page, course.folder)).review
    assert course.totals()["s2"] == course.totals()["s3"]
