"""The annotator's figures on a corpus, by suite and by sensitivity."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from experiments.comparison.tables import print_table
from experiments.datasets.corpus import Entry, group
from mogpcpd.seizures.settings import DEFAULT_SENSITIVITY, SeizureSettings

from .figures import HEADER, Tally, judge, total

SENSITIVITIES = (0.1, 0.3, 0.5, 0.7, 0.9)
_USUAL = SENSITIVITIES.index(DEFAULT_SENSITIVITY)


def report(
    entries: Sequence[Entry], settings: Callable[[Entry], SeizureSettings], title: str
) -> None:
    """Adults, newborns and animals each have their own tables."""
    curves: dict[str, dict[str, list[list[Tally]]]] = {}
    for entry in entries:
        each = [replace(settings(entry), sensitivity=value) for value in SENSITIVITIES]
        curves.setdefault(group(entry), {}).setdefault(entry["suite"], []).append(
            judge(entry, each)
        )
    for name, suites in curves.items():
        curve = [
            total(own) for own in zip(*(x for own in suites.values() for x in own), strict=True)
        ]
        rows = [[suite, *total(x[_USUAL] for x in own).cells()] for suite, own in suites.items()]
        print_table(
            f"{title}: {name}", ["suite", *HEADER], [*rows, ["all", *curve[_USUAL].cells()]]
        )
        rows = [[f"{x:g}", *own.cells()[1:]] for x, own in zip(SENSITIVITIES, curve, strict=True)]
        print_table("By sensitivity", ["sensitivity", *HEADER[1:]], rows)
        if curve[-1].found and curve[-1].false:
            print(
                f"\nAt {SENSITIVITIES[-1]}, a seizure's event has a higher confidence than a false "
                f"one in {curve[-1].ranking:.1%} of the pairs."
            )
