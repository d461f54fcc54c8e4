"""Data in an offline page, for its script to read."""

import json
from pathlib import Path
from typing import Any

# The place in a template where the data goes.
DATA = "<!--data-->"


def embedded(kind: str, data: Any) -> str:
    """Embed data in a page, so that no text in it can close the element."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), check_circular=False)
    text = text.replace("<", "\\u003c")
    return f'<script type="application/json" class="{kind}">{text}</script>\n'


def read_embedded(page: Path, kind: str) -> Any:
    """Return the first data of a kind in a page that we wrote."""
    start = embedded(kind, None).partition("null")[0]
    with page.open(encoding="utf-8", newline="\n") as lines:
        line = next(line for line in lines if line.startswith(start))
    return json.loads(line[len(start) : line.rindex("</script>")])
