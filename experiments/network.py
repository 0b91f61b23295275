"""Fit the waveform network to simulated seizures and artefacts over real backgrounds, and report
on the newborns with networks that never met them. It sees real seizures only with --helsinki."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from mogpcpd import InputError
from mogpcpd.cli.console.terminal import progress_bar
from mogpcpd.data.atomic import atomic_write, check_writable, write_errors
from mogpcpd.seizures.settings import SeizureSettings
from mogpcpd.seizures.waveform.network import SHIPPED, Network

from .comparison.command import plain_errors
from .datasets.corpus import Entry, is_newborn, person, read_corpus
from .datasets.helsinki import read_babies
from .training.report import report
from .training.waveform.excerpts import Excerpts, calm_excerpts, ictal_excerpts
from .training.waveform.folds import FOLDS, fit_without, fold_of, network_path
from .training.waveform.lessons import Bank, simulate_bank

STEPS, LARGEST_BANK = 20_000, 16_000


def run(
    corpus: list[Entry], babies: list[Entry], out: Path, n_steps: int, *, overwrite: bool
) -> None:
    with write_errors(out):
        out.mkdir(parents=True, exist_ok=True)
    for fold in (None, *FOLDS):
        check_writable(network_path(out, fold), overwrite=overwrite)
    calm, ictal = calm_excerpts(corpus + babies), ictal_excerpts(babies)
    print(
        f"{len(calm.traces):,} real excerpts of background, and {len(ictal.traces):,} of seizures."
    )
    bank = simulate_bank(min(n_steps, LARGEST_BANK), np.random.default_rng(0))
    networks = {fold: _fit(fold, bank, calm, ictal, n_steps, out) for fold in (None, *FOLDS)}

    def settings(entry: Entry) -> SeizureSettings:
        return replace(SeizureSettings.of("neonate"), network=networks[fold_of(person(entry))])

    if newborns := [entry for entry in corpus + babies if is_newborn(entry)]:
        report(newborns, settings, "Newborns, each with a network that never met them")
    print(
        f'\nTo use it, write network = "{network_path(out)}" under [seizures] in a settings file. '
        f"To ship it, copy it to {SHIPPED.relative_to(SHIPPED.parents[3])}."
    )


def _fit(
    fold: int | None, bank: Bank, calm: Excerpts, ictal: Excerpts, n_steps: int, out: Path
) -> Network:
    path, steps = network_path(out, fold), count(1)
    with progress_bar(path.name, quiet=False) as progress:
        network = fit_without(
            fold, bank, calm, ictal, n_steps, lambda _: progress(next(steps), n_steps)
        )
    with atomic_write(path, overwrite=True) as draft:
        draft.write_bytes(network.encode())
    print(f"Wrote {path}", flush=True)
    return network


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.network", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of EEG; see datasets/corpus.py")
    parser.add_argument(
        "--helsinki", type=Path, help="a folder of eegN.edf and the experts' labels"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("output", "network"), help="default: %(default)s"
    )
    parser.add_argument("--steps", type=int, default=STEPS, help="default: %(default)s")
    parser.add_argument("--overwrite", action="store_true", help="replace the networks in --out")
    options = parser.parse_args(arguments)
    if not (options.data or options.helsinki):
        raise InputError("The network needs real backgrounds. Give --data, --helsinki or both.")
    if options.steps < 1:
        raise InputError(f"--steps must be 1 or more. The default is {STEPS}.")
    corpus = read_corpus(options.data.expanduser()) if options.data else []
    babies = read_babies(options.helsinki.expanduser()) if options.helsinki else []
    eegs = [entry for entry in corpus if "seizures" in entry]
    run(eegs, babies, options.out.expanduser(), options.steps, overwrite=options.overwrite)
    return 0


if __name__ == "__main__":
    sys.exit(main())
