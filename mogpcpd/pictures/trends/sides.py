"""The derivations that stand for each side of the head, and their mean."""

from dataclasses import dataclass

import numpy as np

from mogpcpd.pictures.montage import Trace, longitudinal_bipolar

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
    links = longitudinal_bipolar(traces)
    eeg = [place for place, trace in enumerate(traces) if trace.eeg]
    bipolar = [[(x.plus, x.minus) for x in links if x.side == side] for side in SIDES]
    recorded = [[(place,) for place in eeg if traces[place].side == side] for side in SIDES]
    groups: list = next(filter(all, (bipolar, recorded)), [[(place,) for place in eeg]])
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
