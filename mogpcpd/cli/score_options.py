"""The flags that `score` and `tune` share."""

from typing import Annotated, Literal

import typer

from .durations import parse_duration

Margin = Annotated[
    float | None,
    typer.Option(
        "--margin",
        metavar="TIME",
        parser=parse_duration,
        help="How far a detection may lie from its label. Left out, 2 for activities and else 5.",
    ),
]
Expert = Annotated[
    str | None,
    typer.Option(
        "--expert",
        metavar="NAME",
        help="Helsinki labels: A, B, C, consensus (all three), majority or any.",
    ),
]
Only = Annotated[
    list[str] | None,
    typer.Option(
        "--only", metavar="TEXT", help="Use only the labels that hold this text. May be repeated."
    ),
]
Format = Annotated[Literal["table", "json"], typer.Option("--format", help="How to print it.")]
