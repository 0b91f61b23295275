"""Refit the seizure annotator's weights to a labelled corpus, and score them with each person
left out in turn. Simulated episodes add to the training set, and to no score."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mogpcpd import InputError
from mogpcpd.cli.console.terminal import progress_bar
from mogpcpd.data.atomic import atomic_write, write_errors
from mogpcpd.seizures.ages import AGES
from mogpcpd.seizures.settings import SeizureSettings
from mogpcpd.seizures.waveform.network import Network, shipped_network
from mogpcpd.seizures.weights import SHIPPED, as_toml

from .comparison.command import plain_errors
from .datasets.corpus import Entry, age_of, group, person, read_corpus
from .training.cases import views
from .training.fitting import fit_weights, training_set
from .training.report import report
from .training.waveform.folds import FOLDS, fold_of, network_path

PREAMBLE = """\
# The seizure score of each age, from `python -m experiments.annotator`. A seizure is above 0:
#   rise = offset + outputs . tanh(biases + the sum of each feature times its row)
# docs/seizure-score.md describes the features, and how the network joins in.
"""


def run(data: Path, out: Path, n_simulated: int, folder: Path | None) -> None:
    entries, random = [e for e in read_corpus(data) if "seizures" in e], np.random.default_rng(0)
    if not any(entry["seizures"] for entry in entries):
        raise InputError(f"{data} lists no seizure. See experiments/datasets/corpus.py.")
    networks = {
        fold: Network.read(network_path(folder, fold)) if folder else shipped_network()
        for fold in (None, *FOLDS)
    }
    recordings = [list(views(entry, random)) for entry in entries if is_fitted(entry)]
    examples = {age: training_set(recordings, age, n_simulated) for age in AGES}
    fitted = {age: fit_weights(examples[age], age) for age in AGES}
    with write_errors(out):
        out.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(out, overwrite=True) as draft:
        draft.write_text(PREAMBLE + "".join(map(as_toml, fitted, fitted.values())), "utf-8")
    print(f"Wrote {out}. To ship it, copy it to {SHIPPED.relative_to(SHIPPED.parents[2])}.")

    people, left_out = dict.fromkeys((own[0].person, own[0].age) for own in recordings), {}
    with progress_bar("Leaving each person out", quiet=False) as progress:
        for name, age in people:
            left_out[name, age] = fit_weights(examples[age], age, without=name)
            progress(len(left_out), len(people))

    def with_everybody(entry: Entry) -> SeizureSettings:
        age = age_of(entry)
        return replace(SeizureSettings.of(age), weights=fitted[age], network=networks[None])

    def without_them(entry: Entry) -> SeizureSettings:
        usual = with_everybody(entry)
        weights = left_out.get((person(entry), usual.age.name), usual.weights)
        return replace(usual, weights=weights, network=networks[fold_of(person(entry))])

    report(entries, with_everybody, "On the recordings that were fitted")
    network = "" if folder else " of the weights, but not of the shipped network"
    report(entries, without_them, f"With each of {len(people)} people left out{network}")


def is_fitted(entry: Entry) -> bool:
    """Animals, and the clips that hold real newborns' seizures, are kept for testing."""
    return group(entry) == "adults" or (group(entry) == "newborns" and not entry["seizures"])


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.annotator", description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="a folder; see datasets/corpus.py")
    parser.add_argument(
        "--out", type=Path, default=Path("output", "weights.toml"), help="default: %(default)s"
    )
    parser.add_argument("--simulated", type=int, default=1600, help="episodes for each age")
    parser.add_argument("--networks", type=Path, help="the folder that experiments.network wrote")
    options = parser.parse_args(arguments)
    out = options.out.expanduser()
    if out.is_file() and not out.read_bytes().startswith(PREAMBLE[:30].encode()):
        raise InputError(f"{out} exists, and holds no weights. Choose another name with --out.")
    run(options.data.expanduser(), out, options.simulated, options.networks)
    return 0


if __name__ == "__main__":
    sys.exit(main())
