"""One recording as named pieces of time, which is all that a day's figures need."""

from dataclasses import dataclass

import numpy as np

from mogpcpd.data.clocks.wall import WallClock


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """The arrays have a row for each piece. The pieces are in order, and do not overlap."""

    clock: WallClock
    spans: np.ndarray
    """[piece, 2], in seconds from the first sample."""
    names: list[str]
    """Each one's activity or regime."""
    are_regimes: bool
    """Then the names mean nothing in another recording."""
    worn: np.ndarray
    """The share that is neither non-wear nor a gap."""
    non_wear: np.ndarray
    """The share, or NaN where it could not be judged."""
    enmo: np.ndarray
    """The mean over the time worn, in mg, or NaN."""
    notes: tuple[str, ...] = ()
    """What was guessed, or could not be had."""

    @property
    def bouts(self) -> np.ndarray:
        """Each piece's bout: a run of one name, which a piece that was not worn ends."""
        names, starts, ends = np.array(self.names, object), *self.spans.T
        goes_on = (names[1:] == names[:-1]) & (self.worn[:-1] > 0) & (starts[1:] <= ends[:-1])
        return np.r_[0, np.cumsum(~goes_on)]
