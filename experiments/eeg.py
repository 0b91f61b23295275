"""From an EEG to seizure candidates: HDF5, detection, annotation, scores, review and burden.

With no argument it runs on a simulated neonatal recording with seizures and artefacts.
"""

import argparse
import shlex
import sys
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mogpcpd.cli.console.terminal import printable, say
from mogpcpd.data.atomic import write_errors
from mogpcpd.data.errors import InputError
from mogpcpd.data.labels import find_labels
from mogpcpd.event import NOTICE
from mogpcpd.seizures.ages import AGES

from .comparison.command import add_methods_flag
from .seizure_study.burden import BURDEN, write_burden
from .seizure_study.run import EVENTS, PICTURE, REPORT, Outcome, run_recording
from .seizure_study.scores import SCORES, format_scores, holds_scores, write_scores
from .seizure_study.sources import SIMULATED, STORE, Source, find_sources, simulated_source

BABIES = range(1, 80)
QUICK_RECORDINGS, QUICK_SECONDS = 2, 600


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m experiments.eeg", description=__doc__, epilog=NOTICE
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--data",
        type=_path,
        metavar="DIR",
        help="a folder in the Helsinki, CHB-MIT or BIDS layout, or EDF files with labels beside",
    )
    where.add_argument(
        "--download",
        type=_babies,
        metavar="1,4,5",
        help="fetch these Helsinki babies from Zenodo, check them and keep them in a cache",
    )
    parser.add_argument(
        "--out",
        type=_path,
        default=Path("output", "eeg"),
        metavar="DIR",
        help="the folder for results, which replace an earlier run's (default: %(default)s)",
    )
    parser.add_argument(
        "--age", choices=list(AGES), help="default: neonate for Helsinki, adult for other data"
    )
    parser.add_argument(
        "--montage",
        choices=("bipolar", "average"),
        help="default: bipolar for Helsinki, other data as recorded",
    )
    parser.add_argument(
        "--expert",
        choices=("A", "B", "C", "consensus", "majority", "any"),
        help="whose Helsinki labels to score against (default: consensus)",
    )
    parser.add_argument(
        "--quick",
        action="store_true",
        help=f"a shorter simulation, or the first {QUICK_SECONDS // 60} minutes of "
        f"{QUICK_RECORDINGS} recordings: a check, not a measurement",
    )
    parser.add_argument(
        "--compare", action="store_true", help="also tune and score the paper's baselines"
    )
    add_methods_flag(parser)
    return parser


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _babies(text: str) -> list[int]:
    words = [word.strip() for word in text.split(",")]
    if not all(word.isdecimal() and int(word) in BABIES for word in words):
        raise argparse.ArgumentTypeError(
            f"give numbers from {BABIES[0]} to {BABIES[-1]}, as in 1,4,5, not {text!r}"
        )
    return list(dict.fromkeys(map(int, words)))


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0, or 1 if some recordings failed, or 2 if nothing could be done."""
    parser = make_parser()
    options = parser.parse_args(arguments)
    if options.methods and not options.compare:
        parser.error("--methods chooses the rows of --compare. Give that too.")
    try:
        return run(options)
    except InputError as error:
        say(f"Error: {error}")
        return 2
    except KeyboardInterrupt:
        say(f"Stopped. What was finished is in {options.out}.")
        return 130


def run(options: argparse.Namespace) -> int:
    print(textwrap.fill(NOTICE, 80), flush=True)
    out, simulated = options.out, not (options.data or options.download)
    about = {"simulated": simulated, "quick": options.quick, "expert": options.expert}
    sources = [] if simulated else _real_sources(options)
    _claim(out, [source.name for source in sources] or [SIMULATED])
    outcomes: list[Outcome] = []
    failures: dict[str, str] = {}
    write_scores(out, outcomes, failures, **about)
    if simulated:
        sources = [simulated_source(out / SIMULATED, quick=options.quick)]

    stop = QUICK_SECONDS if options.quick else None
    for number, usual in enumerate(sources, 1):
        source = replace(
            usual, age=options.age or usual.age, montage=options.montage or usual.montage
        )
        heading = f"{printable(source.name)} ({number} of {len(sources)})"
        print("\nA simulated neonatal EEG" if simulated else f"\n{heading}", flush=True)
        try:
            folder = out / source.name
            outcomes.append(run_recording(source, folder, expert=options.expert, stop=stop))
        except InputError as error:
            failures[source.name] = str(error)
            say(f"Error: {error}")
        write_scores(out, outcomes, failures, **about)
    if not outcomes:
        return 2

    if table := format_scores(outcomes):
        data = " (simulated data)" * simulated
        print(f"\nCandidates against labelled seizures, by SzCORE's rules{data}\n\n{table}")
    print(f"\nThe burden of the candidates\n\n{write_burden(out, outcomes)}", end="")
    if options.compare:
        _compare(outcomes, options, simulated=simulated)
    _say_where(outcomes, out)
    if failures:
        say(f"{len(failures)} of {len(sources)} recordings failed. {out / SCORES} says why.")
    return 1 if failures else 0


def _real_sources(options: argparse.Namespace) -> list[Source]:
    part = slice(QUICK_RECORDINGS if options.quick else None)
    if options.data:
        return find_sources([options.data], out=options.out)[part]
    try:
        from .seizure_study.download import fetch_babies
    except ModuleNotFoundError as error:
        raise InputError("--download needs pooch: pip install -e '.[experiments]'") from error
    return find_sources(fetch_babies(options.download[part]), out=options.out)


def _claim(out: Path, names: Sequence[str]) -> None:
    """Make the folder. Only this experiment's own files may be replaced there."""
    if not holds_scores(out):
        for name in (SCORES, BURDEN, "comparison.json", "comparison.png", *names):
            if (out / name).exists():
                raise InputError(
                    f"{out / name} already exists, and is not from this experiment. "
                    "Choose another folder with --out."
                )
    with write_errors(out):
        out.mkdir(parents=True, exist_ok=True)


def _compare(outcomes: Sequence[Outcome], options: argparse.Namespace, *, simulated: bool) -> None:
    from .seizure_study.comparison import compare

    labelled = {
        outcome.source.name: (outcome.annotation.result.recording, outcome.seizures)
        for outcome in outcomes
        if outcome.seizures is not None
    }
    out = options.out
    compare(labelled, out=out, simulated=simulated, quick=options.quick, methods=options.methods)
    print(f"\nThe comparison is in {out / 'comparison.png'} and comparison.json")


def _say_where(outcomes: Sequence[Outcome], out: Path) -> None:
    folder = out.absolute() / (outcomes[0].source.name if len(outcomes) == 1 else "<recording>")
    places = {
        "Scores": out.absolute() / SCORES,
        "Burden": out.absolute() / BURDEN,
        "Candidates": folder / EVENTS,
        "Report": folder / REPORT,
        "Picture": folder / PICTURE,
    }
    print(
        "", *(f"{name + ':':13}{printable(str(path))}" for name, path in places.items()), sep="\n"
    )
    which = "it" if len(outcomes) == 1 else "the first of them"
    print(f"\nTo read and correct {which} in your browser:\n")
    print(f"  ./run {printable(shlex.join(_review_command(outcomes[0].source, out)))}")


def _review_command(source: Source, out: Path) -> list[str]:
    """Its review file stays among the results, and the data's own folder is left alone."""
    flags = {
        "--age": source.age,
        "--montage": source.montage,
        "--labels": (labels := find_labels(source.path)) and labels.absolute(),
    }
    given = (str(word) for flag, value in flags.items() if value for word in (flag, value))
    # The page is titled by its file, whose name should say that it is simulated.
    path = source.path if source.simulated else out / source.name / STORE
    return ["mogpcpd", "review", str(path.absolute()), *given]


if __name__ == "__main__":
    sys.exit(main())
