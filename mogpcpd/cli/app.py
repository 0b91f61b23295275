"""The `mogpcpd` program and its commands."""

from typing import Annotated

import typer

from mogpcpd.version import __version__

from .annotate import annotate
from .console.failures import with_plain_failures
from .convert import convert
from .detect import detect
from .info import info
from .options import with_groups
from .review import review
from .score import score
from .summary import summary
from .tune import tune

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    # Plain help and errors: they load faster, and a user's text is never read as markup.
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"mogpcpd {__version__}")
        raise typer.Exit


@app.callback()
def program(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Find changes in multichannel recordings, such as EEG and accelerometry, as they stream."""


for command in (detect, annotate, review, convert, info, score, summary, tune):
    app.command()(with_groups(with_plain_failures(command)))
