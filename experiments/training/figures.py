"""Events against a corpus's seizures, with the intervals of what is counted."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean, median

import numpy as np
from scipy import stats

from experiments.datasets.corpus import Entry
from mogpcpd import Event
from mogpcpd.data import open_recording
from mogpcpd.seizures.finder import Finder
from mogpcpd.seizures.frontend import FrontEnd
from mogpcpd.seizures.settings import SeizureSettings

HEADER = (
    "hours",
    "seizures found",
    "95%",
    "covered",
    "split",
    "false",
    "a day",
    "95%",
    "flagged",
    "onset",
    "alert",
)


@dataclass
class Tally:
    """A seizure is found if an event overlaps it. An event outside every ignored span is false."""

    seizures: int = 0
    split: int = 0
    watched: float = 0.0
    flagged: float = 0.0
    """Seconds of events outside the ignored spans."""
    found: list[float] = field(default_factory=list)
    """The confidence of each seizure's best event, and of each `false` one."""
    false: list[float] = field(default_factory=list)
    covered: list[float] = field(default_factory=list)
    """The share of each seizure that is marked."""
    onset_errors: list[float] = field(default_factory=list)
    """Of the seizures with true onsets, as are the `alerts`: from the onset to the announcement."""
    alerts: list[float] = field(default_factory=list)

    def cells(self) -> list[str]:
        """Under `HEADER`. The intervals are exact, for events that are independent."""
        found, false, days = len(self.found), len(self.false), (self.watched or math.nan) / 86400
        hits = [""] * 4
        if self.seizures:
            low, high = stats.binomtest(found, self.seizures).proportion_ci()
            hits = [f"{found} of {self.seizures}", f"{low:.0%} to {high:.0%}"]
            hits += [f"{fmean(self.covered):.0%}", str(self.split)]
        least, most = np.nan_to_num(stats.gamma.ppf([0.025, 0.975], [false, false + 1])) / days
        return [
            f"{24 * days:.2f}",
            *hits,
            *(str(false), f"{false / days:.1f}", f"{least:.1f} to {most:.1f}"),
            f"{self.flagged / (86400 * days):.2%}",
            *(f"{median(each):.0f} s" if each else "" for each in (self.onset_errors, self.alerts)),
        ]

    @property
    def ranking(self) -> float:
        """The chance that a seizure's event has a higher confidence than a false one."""
        if not (self.found and self.false):
            return math.nan
        return float(np.mean(np.sign(np.subtract.outer(self.found, self.false)) + 1) / 2)


def total(tallies: Iterable[Tally]) -> Tally:
    whole = Tally()
    for tally in tallies:
        for name, value in vars(tally).items():
            setattr(whole, name, getattr(whole, name) + value)
    return whole


def judge(entry: Entry, each: Sequence[SeizureSettings]) -> list[Tally]:
    """Run the annotator's own finder under each of the settings, which share one network."""
    with open_recording(entry["source"], montage=entry.get("montage")) as recording:
        rate, channels = recording.rate or 1, recording.channels
        finders = [Finder(settings, rate, channels) for settings in each]
        for piece in FrontEnd(each[0].network, rate, len(channels)).read(
            recording, 0, recording.n_samples
        ):
            for finder in finders:
                finder.update(piece)
    for finder in finders:
        finder.finish(length := recording.n_samples / rate)
    return [count(entry, length, finder.events) for finder in finders]


def count(entry: Entry, length: float, events: list[Event]) -> Tally:
    def shared(event: Event, first: float, last: float) -> float:
        return max(min(event.onset + event.duration, last) - max(event.onset, first), 0)

    ignored = sum(last - first for first, last in entry["ignore"])
    tally = Tally(seizures=len(entry["seizures"]), watched=length - ignored)
    for onset, end in entry["seizures"]:
        tally.covered.append(sum(shared(event, onset, end) for event in events) / (end - onset))
        if over := [event for event in events if shared(event, onset, end)]:
            is_true_onset = onset > 0 and "spliced" not in entry["suite"]
            tally.found.append(max(event.confidence for event in over))
            tally.split += len(over) > 1
            tally.onset_errors += [abs(over[0].onset - onset)] * is_true_onset
            tally.alerts += [(over[0].declared_time or 0) - onset] * is_true_onset
    for event in events:
        excused = sum(shared(event, *span) for span in entry["ignore"])
        tally.false += [event.confidence] * (not excused)
        tally.flagged += event.duration - excused
    return tally
