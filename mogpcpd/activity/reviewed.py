"""A review's segments as a result, from which tables, days and models are made."""

from collections.abc import Sequence

from mogpcpd.change import Change
from mogpcpd.data.calendars import sample_at, time_of
from mogpcpd.data.recording import Recording
from mogpcpd.data.regime_names import is_regime
from mogpcpd.data.reviews.entries import Entry
from mogpcpd.result import Result
from mogpcpd.settings import Settings

from .names import UNKNOWN


def result_of(recording: Recording, preset: str, segments: Sequence[Entry] = ()) -> Result:
    """With no segments, the whole recording is one. Those of one name share a regime."""
    times = [entry.onset for entry in segments] + [entry.end for entry in segments[-1:]]
    edges = [round(sample_at(recording, time)) for time in times] or [0, recording.n_samples]
    numbers = {name: at + 1 for at, name in enumerate(dict.fromkeys(x.name for x in segments))}
    return Result(
        changes=[_cut(index, time_of(recording, index)) for index in edges[1:-1]],
        settings=Settings(preset=preset),
        span=(edges[0], edges[-1]),
        recording=recording,
        _regimes=tuple(numbers[entry.name] for entry in segments),
    )


def standing_names(segments: Sequence[Entry]) -> list[str]:
    """The reader's, or else the proposed. Beside real names, a regime's number is no name."""
    named = any(not is_regime(entry.name) for entry in segments)
    return [
        UNKNOWN if not x.name or (named and not x.verdict and is_regime(x.name)) else x.name
        for x in segments
    ]


def _cut(index: int, time: float) -> Change:
    return Change(
        index=index,
        time=time,
        declared_index=index,
        declared_time=time,
        score=0.0,
        channels=(),
        kind="",
    )
