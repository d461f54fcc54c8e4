"""The options that several commands share."""

from typing import Annotated

from typer import Option

NoPdf = Annotated[bool, Option("--no-pdf", help="Make no PDFs.")]
Engine = Annotated[
    str, Option(metavar="auto|latex|typst", help="What makes the PDFs. auto takes TeX if it works.")
]
KeepSource = Annotated[bool, Option("--keep-source", help="Keep the .tex or .typ file beside each PDF.")]
Encoding = Annotated[str | None, Option(help="The code page of tables that are not Unicode, like cp1250.")]
Jobs = Annotated[int | None, Option(min=1, help="How many cores to use. The default is all.")]
