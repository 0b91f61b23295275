"""What a Matern kernel finds in recordings of movement, beside the preset `motion`."""

import sys
import warnings
from collections.abc import Sequence

from mogpcpd import InputError
from mogpcpd.kernels import LMC

# isort: split
from gpflow.kernels import Matern32

from .accuracy import load, preset_of
from .comparison.command import plain_errors
from .comparison.tables import print_table
from .datasets.corpus import Entry, pooled

LENGTHSCALES = (0.1, 0.2, 0.4)
"""In seconds."""


def found(entries: Sequence[Entry], kernel: LMC | None) -> str:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        figures = pooled(entries, kernel=kernel)
    return f"{figures['found']} of {figures['true']}, {figures['false']} false"


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    suites: dict[str, list[Entry]] = {}
    for entry in load("own_kernel", __doc__, arguments):
        if preset_of(entry) == "motion":
            suites.setdefault(entry["suite"], []).append(entry)
    if not suites:
        raise InputError("This needs labelled recordings of movement. Give their folder as --data.")
    kernels = [None, *(LMC([Matern32(lengthscales=seconds)]) for seconds in LENGTHSCALES)]
    rows = [[name, *(found(own, kernel) for kernel in kernels)] for name, own in suites.items()]
    print_table("Changes found", ["suite", "the preset", *(f"{x:g} s" for x in LENGTHSCALES)], rows)
    return 0


if __name__ == "__main__":
    sys.exit(main())
