"""Saying what Ctrl-C has left behind."""

from typing import Any

import typer
from typer.core import TyperGroup

from grader.cli.messages import tell
from grader.errors import joined
from grader.workflows.store.output import changed_folders

INTERRUPTED = 130


class Interruptible(TyperGroup):
    """The group of all commands, which otherwise would end in silence."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            if changed_folders:
                folders = joined(sorted(map(str, changed_folders)))
                tell(f"Stopped, after files were written in {folders}. Run the command again to finish.")
            else:
                tell("Stopped. Nothing was changed.")
            raise typer.Exit(INTERRUPTED) from None
