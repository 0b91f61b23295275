"""The command line that the experiments have in common."""

import argparse
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any

from mogpcpd.data.errors import InputError

NAMES = ("bocpd", "gpcpd", "rbocpdms", "newma", "pelt", "paper", "default")
Main = Callable[..., int]


def expanded(text: str) -> Path:
    return Path(text).expanduser()


def _method_names(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    if unknown := [name for name in names if name not in NAMES]:
        raise argparse.ArgumentTypeError(
            f"there is no method {unknown[0]!r}: choose from {', '.join(NAMES)}"
        )
    return names


def add_methods_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--methods",
        type=_method_names,
        metavar="A,B",
        help=f"compare only these, of {', '.join(NAMES)}; the others' rows stay if --out has them",
    )


def make_parser(name: str, description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"python -m experiments.{name}",
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--out",
        type=expanded,
        default=Path("output") / name,
        help="the folder for JSON and figures (default: %(default)s)",
    )
    add_methods_flag(parser)
    parser.add_argument(
        "--quick", action="store_true", help="less data and tuning: a check, not a measurement"
    )
    return parser


def plain_errors(main: Main) -> Main:
    """Make bad input one line and the exit status 2, with no traceback."""

    @wraps(main)
    def guarded(*arguments: Any, **options: Any) -> int:
        try:
            return main(*arguments, **options)
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            return 2

    return guarded


@plain_errors
def run_command(
    parser: argparse.ArgumentParser, run: Callable[..., None], arguments: Sequence[str] | None
) -> int:
    """Call `run` with the options as keywords, and return the exit status."""
    options = parser.parse_args(arguments)
    try:
        run(**vars(options))
    except KeyboardInterrupt:
        print("Stopped. Finished rows are saved: run the others with --methods.", file=sys.stderr)
        return 130
    print(f"\nThe JSON and figures are in {options.out}")
    return 0
