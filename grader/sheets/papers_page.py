"""One page that holds the answer forms of a whole class."""

import base64
import json
import zlib
from collections.abc import Iterable

from grader.sheets.templates import Templates


def papers_page(
    title: str, forms: Iterable[tuple[str, str]], has_versions: bool, templates: Templates
) -> str:
    """Return the page's HTML. Each form comes after the id, or the version, that opens it.

    Forms differ in few of their lines, so each distinct line is stored once.
    """
    line_numbers: dict[str, int] = {}
    numbered_forms = {
        owner: [line_numbers.setdefault(line, len(line_numbers)) for line in html.splitlines(keepends=True)]
        for owner, html in forms
    }
    packed = json.dumps({"lines": list(line_numbers), "forms": list(numbered_forms.values())})
    data = {
        "owners": list(numbered_forms),
        "hasVersions": has_versions,
        "forms": base64.b64encode(zlib.compress(packed.encode(), 9)).decode(),
    }
    return templates.render("papers-page.html", title=title, data=data)
