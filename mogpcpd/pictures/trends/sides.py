"""The derivations that stand for each side of the head, and their mean."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mogpcpd.data.channels.electrodes import electrodes
from mogpcpd.data.channels.montage import CHAINS
from mogpcpd.pictures.montage import Trace

SIDES = ("left", "right")


@dataclass(frozen=True, kw_only=True)
class Sides:
    names: tuple[str, ...]
    traces: list[Trace]
    """The channels that are read."""
    plus: np.ndarray
    """[derivation]: its place in `traces`."""
    minus: np.ndarray | None
    """[derivation]: the trace that is taken from it. None where channels are used as recorded."""
    rows: list[slice]
    """The derivations of each side."""


def choose_sides(traces: list[Trace]) -> Sides:
    """Bipolar where both sides can be, since a reference puts its own activity on every channel."""
    eeg = [place for place, trace in enumerate(traces) if trace.eeg]
    bipolar = [_links(traces, chains) for chains in (CHAINS[:2], CHAINS[2:4])]
    recorded = [[(place,) for place in eeg if traces[place].side == side] for side in SIDES]
    groups: list = bipolar if all(bipolar) else recorded
    if not all(groups):
        groups = [[(place,) for place in eeg]]
    terms = np.concatenate(groups)
    used = np.unique(terms)
    terms, ends = np.searchsorted(used, terms), np.cumsum([len(group) for group in groups])
    return Sides(
        names=SIDES if len(groups) == 2 else ("all",),
        traces=[traces[place] for place in used],
        plus=terms[:, 0],
        minus=terms[:, 1] if terms.shape[1] == 2 else None,
        rows=[slice(end - len(group), end) for group, end in zip(groups, ends, strict=True)],
    )


def _links(traces: list[Trace], chains: Sequence[Sequence[str]]) -> list[tuple[int, int]]:
    """The places of the neighbours in these chains that share a reference.

    A chain passes over an electrode that is absent, as the reduced montage of newborns does.
    """
    places = {
        pair: place
        for place, trace in enumerate(traces)
        if trace.eeg and (pair := electrodes(trace.name))
    }
    # In a bipolar file, an electrode of the scalp ends a few links without being a reference.
    references = [
        name
        for name, count in Counter(name for _, name in places).items()
        if count > 3 or not any(name in chain for chain in CHAINS)
    ]
    return [
        (places[plus, reference], places[minus, reference])
        for chain in chains
        for reference in references
        for plus, minus in pairwise(name for name in chain if (name, reference) in places)
        if (plus, minus) != (chain[0], chain[-1])
    ]


def capped_mean(values: np.ndarray, allowance: float) -> np.ndarray:
    """Over the derivations [derivation, ...] that are not NaN, each cut to a common limit.

    A bad electrode spoils two links of a chain, so the limit is `allowance` times the third
    highest. A median would also hide a seizure that reaches fewer than half of the links.
    Of three derivations only one is doubted, and of two neither.
    """
    count = np.isfinite(values).sum(axis=0)
    doubted = np.select([count > 3, count == 3], [2, 1], 0)
    rank = np.maximum(count - 1 - doubted, 0)
    limit = allowance * np.take_along_axis(np.sort(values, axis=0), rank[None], axis=0)
    return np.nansum(np.minimum(values, limit), axis=0) / np.where(count, count, np.nan)
