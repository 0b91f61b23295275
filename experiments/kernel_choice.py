"""What each kernel finds under the same rule: on changes of coupling alone, and on recordings."""

import sys
from collections.abc import Sequence

import numpy as np

import mogpcpd
from mogpcpd.models.family import KERNEL_NAMES

from .ablation import summary
from .accuracy import load, preset_of
from .comparison.command import plain_errors
from .comparison.tables import print_table
from .datasets.corpus import Entry, Tally, run, tally

RATE, SEGMENT, N_SEGMENTS = 128, 60, 11
ALPHA = (8, 12)


def synchronizing(n_channels: int, seed: int = 0) -> Entry:
    """Simulated: every other minute, all channels share their alpha rhythm. No spectrum changes."""
    n_samples, random = RATE * SEGMENT * N_SEGMENTS, np.random.default_rng(seed)
    frequencies = np.fft.rfftfreq(n_samples, 1 / RATE)[:, None]
    in_band = (ALPHA[0] <= frequencies) & (frequencies < ALPHA[1])
    white = np.fft.rfft(random.standard_normal((2, n_samples, n_channels)), axis=1)
    alpha, rest = np.fft.irfft(white * [6 * in_band, ~in_band], axis=1)
    shared = np.arange(n_samples)[:, None] // (RATE * SEGMENT) % 2
    return {
        "source": rest + np.where(shared, alpha[:, :1], alpha),
        "options": {"preset": "eeg", "rate": RATE},
        "changes": [(SEGMENT * n - 5, SEGMENT * n + 5) for n in range(1, N_SEGMENTS)],
        "ignore": [],
        "duration": SEGMENT * N_SEGMENTS,
    }


def each_channel_alone(entry: Entry) -> Tally:
    """All that one detector a channel finds."""
    found = [mogpcpd.detect(column, **entry["options"]).changes for column in entry["source"].T]
    return tally(entry, [change for own in found for change in own])


def coupling_row(n_channels: int) -> list[str]:
    entry = synchronizing(n_channels)
    tallies = [each_channel_alone(entry), run(entry), run(entry, rank=1)]
    return [str(n_channels), *(f"{len(t.delays)}, {t.false} false" for t in tallies)]


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    suites: dict[str, list[Entry]] = {}
    for entry in load("kernel_choice", __doc__, arguments):
        if preset_of(entry) != "series":
            suites.setdefault(entry["suite"], []).append(entry)
    rows = [
        [suite, *(summary(entries, kernel=kernel) for kernel in KERNEL_NAMES)]
        for suite, entries in suites.items()
    ]
    print_table(
        f"Changes of coupling found, of {N_SEGMENTS - 1} (simulated)",
        ["channels", "each channel alone", "the LMC", "rank 1"],
        [coupling_row(n_channels) for n_channels in (3, 4, 8, 64)],
    )
    if rows:
        print_table("F1 / FDR; for EEG, found and false", ["suite", *KERNEL_NAMES], rows)
    return 0


if __name__ == "__main__":
    sys.exit(main())
