"""A question of the Moodle bank never widens a phone's page."""

import pytest
from playwright.sync_api import sync_playwright

from tests.helpers import IN_CI
from tests.sheets.test_browser import CHROMIUM
from tests.sheets.test_moodle import GAP, bank

pytestmark = pytest.mark.skipif(not CHROMIUM and not IN_CI, reason="no Chromium on PATH")


def test_wide_tables_scroll_by_themselves(tmp_path):
    _, quiz = bank(tmp_path, "composite-wall", "cst-stiffness", "stepped-shaft", variants=1)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 390, "height": 800})
        for question in quiz.findall("*[@type='cloze']"):
            page.set_content(GAP.sub('<input size="20">', question.findtext("questiontext/text")))
            assert page.evaluate("document.documentElement.scrollWidth") == 390
            widths = page.eval_on_selector_all("table", "tables => tables.map(table => table.offsetWidth)")
            assert max(widths) > 390
            holders = "tables => tables.map(table => getComputedStyle(table.parentElement).overflowX)"
            assert set(page.eval_on_selector_all("table", holders)) == {"auto"}
        browser.close()
