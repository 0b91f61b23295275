"""Refit the seizure annotator's weights to a labelled corpus, and score them with each person
left out in turn. Simulated episodes add to the training set, and to no score."""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from mogpcpd import InputError
from mogpcpd.cli.console.terminal import progress_bar
from mogpcpd.data.atomic import atomic_write, write_errors
from mogpcpd.seizures.ages import AGES
from mogpcpd.seizures.settings import DEFAULT_SENSITIVITY, SeizureSettings
from mogpcpd.seizures.weights import SHIPPED, Weights, as_toml

from .comparison.command import plain_errors
from .comparison.tables import print_table
from .datasets.corpus import read_corpus
from .training.cases import Case, views
from .training.figures import HEADER, Tally, judge, total
from .training.fitting import fit_weights, training_set

SENSITIVITIES = (0.1, 0.3, 0.4, 0.5, 0.6, 0.7, 0.9)
PREAMBLE = """\
# The seizure score of each age, from `python -m experiments.annotator`. A seizure is above 0:
#   score = offset + outputs . tanh(biases + the sum of each feature times its row)
# docs/seizure-score.md describes the features.
"""


def report(cases: Sequence[Case], weights: Callable[[Case], Weights], title: str) -> None:
    def tallies(sensitivity: float) -> list[Tally]:
        return [judge(c, SeizureSettings(AGES[c.age], sensitivity, weights(c))) for c in cases]

    curve = {sensitivity: tallies(sensitivity) for sensitivity in SENSITIVITIES}
    usual = list(zip(cases, curve[DEFAULT_SENSITIVITY], strict=True))
    rows = [
        [suite, *total(tally for case, tally in usual if case.suite == suite).cells()]
        for suite in dict.fromkeys(case.suite for case in cases)
    ]
    rows.append(["all", *total(curve[DEFAULT_SENSITIVITY]).cells()])
    print_table(title, ["suite", *HEADER], rows)
    rows = [[f"{sensitivity:g}", *total(own).cells()[1:]] for sensitivity, own in curve.items()]
    print_table(f"{title}, by sensitivity", ["sensitivity", *HEADER[1:]], rows)
    print(
        f"\nAt {SENSITIVITIES[-1]}, a seizure's event has a higher confidence than a false one in "
        f"{total(curve[SENSITIVITIES[-1]]).ranking:.1%} of the pairs."
    )


def run(data: Path, out: Path, n_simulated: int) -> None:
    entries, random = [e for e in read_corpus(data) if "seizures" in e], np.random.default_rng(0)
    if not any(entry["seizures"] for entry in entries):
        raise InputError(f"{data} lists no seizure. See experiments/datasets/corpus.py.")
    recordings = [list(views(entry, random)) for entry in entries]
    cases = [own[0] for own in recordings]
    examples = {age: training_set(recordings, age, n_simulated) for age in AGES}
    fitted = {age: fit_weights(examples[age], age) for age in AGES}
    with write_errors(out):
        out.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(out, overwrite=True) as draft:
        draft.write_text(PREAMBLE + "".join(map(as_toml, fitted, fitted.values())), "utf-8")
    print(f"Wrote {out}. To ship it, copy it to {SHIPPED.relative_to(SHIPPED.parents[2])}.")
    report(cases, lambda case: fitted[case.age], "On the recordings that were fitted")

    people, left_out = dict.fromkeys((case.person, case.age) for case in cases), {}
    with progress_bar("Leaving each person out", quiet=False) as progress:
        for person, age in people:
            left_out[person, age] = fit_weights(examples[age], age, without=person)
            progress(len(left_out), len(people))
    title = f"With each of {len(people)} people left out"
    report(cases, lambda case: left_out[case.person, case.age], title)


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.annotator", description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="a folder; see datasets/corpus.py")
    parser.add_argument(
        "--out", type=Path, default=Path("output", "weights.toml"), help="default: %(default)s"
    )
    parser.add_argument("--simulated", type=int, default=1600, help="episodes for each age")
    options = parser.parse_args(arguments)
    out = options.out.expanduser()
    if out.is_file() and not out.read_bytes().startswith(PREAMBLE[:30].encode()):
        raise InputError(f"{out} exists, and holds no weights. Choose another name with --out.")
    run(options.data.expanduser(), out, options.simulated)
    return 0


if __name__ == "__main__":
    sys.exit(main())
