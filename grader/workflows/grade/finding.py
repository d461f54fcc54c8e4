"""Finding the last run's files again, wherever the course's folder is now."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from grader.errors import GraderError
from grader.notices import Effect, Notice
from grader.workflows.store.issued import RECORD, load_issued
from grader.workflows.store.last_run import Correction, LastRun, Location, content_digest, full_path
from grader.workflows.store.output import edited_since


class Corrections(NamedTuple):
    """The files of hand marks or of marking that are still there, by whether they must be read again."""

    changed: list[Path]
    unchanged: list[Path]
    overruled: dict[Path, str]  # each with the digest that it had when it was last read


@dataclass
class Finder:
    """Finds inputs. What lay in the course's folder has moved with it, and anything else has stayed."""

    results: Path
    issued: Path
    has_course_moved: bool
    to_forget: Sequence[str]  # files, by their path or their name
    notices: list[str]
    _forgotten: set[str] = field(default_factory=set)

    @classmethod
    def after(
        cls, last_run: LastRun, results: Path, to_forget: Sequence[str], notices: list[str]
    ) -> "Finder":
        """Find the issued folder, whose place shows whether the results have moved alone or with it."""
        was = Path(last_run.issued.absolute)
        beside = last_run.issued.seen_from(results)
        places = [place for place in dict.fromkeys([beside, was]) if (place / RECORD).is_file()]
        is_left_behind = beside not in places and any(
            _has_come_along(location, results) for location in last_run.submissions
        )
        if not places or is_left_behind:
            raise GraderError(
                f"{_shortened(beside)}: the last run's issued exam is no longer there. Nothing was changed. "
                f"Put it back, or run `grader grade` once with its new place and --out {results}."
            )
        if len(places) > 1 and load_issued(beside).owners[0].code != last_run.first_code:
            places.remove(beside)
        return cls(results, _shortened(places[0]), places[0] != was, to_forget, notices)

    def inputs(self, locations: Sequence[Location]) -> list[Path]:
        """Return where these inputs are now, and refuse to go on without one."""
        paths = []
        for location in locations:
            if self._is_forgotten(location):
                continue
            expected = self._places(location)[0]
            path = self._find(location)
            if path is None:
                raise GraderError(
                    f"{expected}: the last run read this, and it is no longer there. Nothing was changed. "
                    f"Put it back; or add --forget {expected}, and give its new place if it has one."
                )
            paths.append(path)
        return paths

    def corrections(
        self, earlier: Sequence[Correction], kept_as: str, flag: str, given: Sequence[Path]
    ) -> Corrections:
        """Sort the files whose content the results folder keeps under the name `kept_as`.

        A file that has gone is not needed. If the user has edited or deleted the kept copy, that is a
        later correction, which none of these files may undo.
        """
        found = Corrections([], [], {})
        kept = self.results / kept_as
        is_kept_edited = not kept.is_file() or bool(edited_since(self.results, [kept_as]))
        for correction in earlier:
            if self._is_forgotten(correction.location):
                sentence = (
                    f"{self._places(correction.location)[0]} will not be read again, but what it said still "
                    f"counts, since {kept} has kept it. To undo that, delete it from there."
                )
                self.notices.append(Notice(sentence, effect=Effect.MAY_MOVE_MARKS))
                continue
            path = self._find(correction.location)
            if path is None:
                gone = str(self._places(correction.location)[0])
                sentence = f"{gone} is no longer there. The results folder has kept what it said."
                summary = "These files are no longer there, but the results folder has kept what they said"
                self.notices.append(Notice(sentence, "correction-gone", Effect.NONE, summary, gone))
                continue
            if full_path(path) in map(full_path, given):
                continue
            has_changed = content_digest(path) != correction.digest
            if is_kept_edited or correction.is_overruled:
                found.overruled[path] = correction.digest
                if has_changed:
                    sentence = (
                        f"{path} has changed, but was not read, since {kept} was changed by hand too. To use "
                        f"it, give it with {flag}; or else add --forget {path}."
                    )
                    self.notices.append(Notice(sentence, effect=Effect.MAY_MOVE_MARKS))
            elif has_changed:
                sentence = f"{path} has changed since it was given with {flag}, so it was read again."
                self.notices.append(Notice(sentence, effect=Effect.MAY_MOVE_MARKS))
                found.changed.append(path)
            else:
                found.unchanged.append(path)
        return found

    def not_forgotten(self) -> list[str]:
        """List the names to forget that no file has had so far."""
        return [name for name in self.to_forget if name not in self._forgotten]

    def _places(self, location: Location) -> list[Path]:
        """List where an input may be, with the likelier place first."""
        was = _shortened(Path(location.absolute))
        beside = _shortened(location.seen_from(self.results))
        if not location.is_in_course:
            return [was, beside]
        # A file in the other place belongs to another copy of the course.
        return [beside if self.has_course_moved else was]

    def _find(self, location: Location) -> Path | None:
        return next(filter(os.path.exists, self._places(location)), None)

    def _is_forgotten(self, location: Location) -> bool:
        places = [full_path(place) for place in self._places(location)]
        names = {name for name in self.to_forget if full_path(Path(name)) in places or name == places[0].name}
        self._forgotten |= names
        return bool(names)


def _has_come_along(location: Location, results: Path) -> bool:
    """Say whether a file of the course lies beside the results in their new place."""
    beside = location.seen_from(results)
    return location.is_in_course and beside != Path(location.absolute) and beside.exists()


def _shortened(path: Path) -> Path:
    """Write a path from the working directory if it lies there, as the user would."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
