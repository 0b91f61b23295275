"""Events against a corpus's seizures, with the intervals of what is counted."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import median

import numpy as np
from scipy import stats

from mogpcpd import Event
from mogpcpd.seizures.finder import Finder
from mogpcpd.seizures.settings import SeizureSettings

from .cases import Case

HEADER = ("hours", "seizures found", "95%", "false", "a day", "95%", "flagged", "onset", "alert")
_RATE = 256
"""A case's times are steps, so any whole rate will do."""


@dataclass
class Tally:
    """A seizure is found if an event overlaps it. An event outside every ignored span is false."""

    seizures: int = 0
    watched: float = 0.0
    flagged: float = 0.0
    """Seconds of events outside the ignored spans."""
    found: list[float] = field(default_factory=list)
    """The confidence of each seizure's best event, and of each `false` one."""
    false: list[float] = field(default_factory=list)
    onset_errors: list[float] = field(default_factory=list)
    """Of the seizures with true onsets, as are the `alerts`: from the onset to the announcement."""
    alerts: list[float] = field(default_factory=list)

    def cells(self) -> list[str]:
        """Under `HEADER`. The intervals are exact, for events that are independent."""
        found, false, days = len(self.found), len(self.false), self.watched / 86400
        hits = ["", ""]
        if self.seizures:
            low, high = stats.binomtest(found, self.seizures).proportion_ci()
            hits = [f"{found} of {self.seizures}", f"{low:.0%} to {high:.0%}"]
        least, most = np.nan_to_num(stats.gamma.ppf([0.025, 0.975], [false, false + 1])) / days
        return [
            f"{24 * days:.2f}",
            *hits,
            *(str(false), f"{false / days:.1f}", f"{least:.1f} to {most:.1f}"),
            f"{self.flagged / self.watched:.2%}",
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


def judge(case: Case, settings: SeizureSettings) -> Tally:
    """Run the annotator's own finder over the case, and count."""
    length, n_channels, _ = case.waves.shape
    finder = Finder(settings, _RATE, tuple(map(str, range(n_channels))))
    finder.update(np.arange(length), case.waves.astype(complex))
    finder.finish(length)
    return count(case, finder.events)


def count(case: Case, events: list[Event]) -> Tally:
    def shared(event: Event, first: float, last: float) -> float:
        return max(min(event.onset + event.duration, last) - max(event.onset, first), 0)

    ignored = sum(last - first for first, last in case.ignore)
    tally = Tally(seizures=len(case.seizures), watched=len(case.waves) - ignored)
    for onset, end in case.seizures:
        if over := [event for event in events if shared(event, onset, end)]:
            tally.found.append(max(event.confidence for event in over))
            tally.onset_errors += [abs(over[0].onset - onset)] * case.has_onsets
            tally.alerts += [(over[0].declared_time or 0) - onset] * case.has_onsets
    for event in events:
        excused = sum(shared(event, *span) for span in case.ignore)
        tally.false += [event.confidence] * (not excused)
        tally.flagged += event.duration - excused
    return tally
