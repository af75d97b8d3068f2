"""What the commands that serve the page share."""

from typing import Annotated

import typer

from cheetah_tools._output import notes

Port = Annotated[
    int, typer.Option(help="Of the page, on loopback; the next free one if taken.", min=0, max=65535)
]


def announce(url: str) -> None:
    notes.print(f"Watch it at {url}")
