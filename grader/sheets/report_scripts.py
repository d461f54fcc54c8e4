"""The scripts of the class report, of which an issued exam may hold its own, older copies."""

from collections.abc import Mapping
from dataclasses import dataclass

from grader.notices import Effect, Notice
from grader.sheets.templates import Templates

# No report.html needs to include these, since they are written into the page with its data.
_LIBRARIES = ("report-class.js", "report-marks.js", "report-scope.js", "report-cards.js", "report-lists.js")
# The function that each script defines. A copy without it is from when the two shared their variables.
_FUNCTIONS = {"report.js": "startReport", "desk.js": "markingDesk"}


@dataclass(frozen=True)
class ReportScripts:
    """The templates that one exam's report is made from."""

    templates: Templates
    are_older: bool

    @classmethod
    def of(cls, own: Mapping[str, str], notices: list[str]) -> "ReportScripts":
        """Use as many of an exam's `own` templates as work together, and say what that costs."""
        older = {name for name, function in _FUNCTIONS.items() if name in own and function not in own[name]}
        cure = "Delete it from the templates folder, and generate with --amend."
        if "report.js" in older:
            desk = "" if "desk.js" in older else " has no desk for marking by keyboard, and"
            sentence = (
                f"templates/report.js: this exam's own copy is from an earlier release, so the report{desk} "
                f"cannot be shared among markers. {cure}"
            )
            notices.append(Notice(sentence, "older-template", Effect.NONE))
        elif "desk.js" in older:
            own = {name: text for name, text in own.items() if name != "desk.js"}
            sentence = (
                "templates/desk.js: this exam's own copy is from an earlier release, so the standard one was "
                f"used. {cure}"
            )
            notices.append(Notice(sentence, "older-template", Effect.NONE))
        return cls(Templates(own), are_older="report.js" in older)

    def libraries(self) -> str:
        """Return the elements that define the functions which report.js calls."""
        if self.are_older:
            return ""
        return "".join(f"<script>\n{self.templates.source(name)}</script>\n" for name in _LIBRARIES)
