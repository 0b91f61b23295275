"""The montages that a reader can choose, each as rows of one trace less another."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mogpcpd.data.channels.electrodes import electrodes
from mogpcpd.models.spectral.sensors import group_axes
from mogpcpd.pictures.montage import Trace, longitudinal_bipolar, referential
from mogpcpd.pictures.wording import plain

AVERAGE = -1
"""The place that stands for the mean of the `averaged` traces."""
_PAIR_OF_CONTACTS = re.compile(r"\d\s*-\s*\D*\d")


@dataclass(frozen=True, kw_only=True)
class Row:
    """A lane of the page. `plus` and `minus` are places in the arrangement of the traces."""

    name: str
    plus: int
    minus: int | None = None
    channels: tuple[str, ...] = ()
    """Those that it is drawn as involved with."""
    unit: str = ""
    eeg: bool = False
    side: str = ""
    group: int = 0
    sensor: int = 0
    """The axes of one sensor share a scale."""


def montages(traces: list[Trace]) -> dict[str, list[Row]]:
    """By name, with the traces as analysed first. What is no EEG comes last in each."""
    sensors = group_axes([trace.name for trace in traces])
    sensor_of = {place: number for number, axes in enumerate(sensors) for place in axes}
    own = [
        Row(
            name=plain(trace.name),
            plus=place,
            channels=(plain(trace.name),),
            unit=plain(trace.unit),
            eeg=trace.eeg,
            side=trace.side,
            group=trace.group,
            sensor=sensor_of.get(place, -1 - place),
        )
        for place, trace in enumerate(traces)
    ]
    bipolar = [
        replace(
            own[link.plus],
            name=link.name,
            minus=link.minus,
            channels=own[link.plus].channels + own[link.minus].channels,
            side=link.side,
            group=link.group,
        )
        for link in longitudinal_bipolar(traces)
    ]
    derived = {
        "longitudinal bipolar": bipolar,
        "average reference": [replace(own[place], minus=AVERAGE) for place in averaged(traces)],
    }
    others = [row for row in own if not row.eeg]
    return {"as analysed": own} | {name: rows + others for name, rows in derived.items() if rows}


def averaged(traces: list[Trace]) -> list[int]:
    """The places of the EEG that shares a reference. A dense net's numbered contacts count too."""
    numbered = [
        place
        for place, trace in enumerate(traces)
        if trace.eeg and not (electrodes(trace.name) or _PAIR_OF_CONTACTS.search(trace.name))
    ]
    named = list(referential(traces).values())
    # Among electrodes, a few channels with other names may be anything.
    places = named + numbered if len(numbered) > len(named) else named
    return sorted(places) if len(places) > 3 else []


def places_in(rows: Sequence[Row], members: Sequence[int]) -> list[int]:
    """The traces that these rows are made of. `members` are those of the average."""
    places = {place for row in rows for place in (row.plus, row.minus) if place is not None}
    return sorted(places - {AVERAGE} | set(members if AVERAGE in places else ()))


def derive(
    rows: Sequence[Row], samples: Mapping[int, np.ndarray], members: Sequence[int]
) -> np.ndarray:
    """[time, row], from the samples of each place. The average passes over a missing trace."""
    if any(AVERAGE in (row.plus, row.minus) for row in rows):
        total = sum(np.nan_to_num(samples[place]) for place in members)
        count = sum(np.isfinite(samples[place]).astype(int) for place in members)
        samples = {**samples, AVERAGE: total / np.where(count, count, np.nan)}
    return np.array(
        [samples[row.plus] - (0 if row.minus is None else samples[row.minus]) for row in rows]
    ).T
