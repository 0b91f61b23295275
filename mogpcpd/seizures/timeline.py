"""The score of every second that had a signal, in four bytes each."""

from array import array

import numpy as np


class Timeline:
    def __init__(self) -> None:
        self._scores = array("f")
        self._runs = array("q")
        """The first step of each run of seconds, and one past its last."""

    def add(self, steps: np.ndarray, scores: np.ndarray) -> None:
        self._scores.frombytes(scores.astype(np.float32).tobytes())
        for run in np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1):
            if self._runs and self._runs[-1] == run[0]:
                self._runs[-1] = run[-1] + 1
            else:
                self._runs.extend([run[0], run[-1] + 1])

    def by_second(self, n_samples: int, rate: float, first_index: int) -> np.ndarray:
        """For each second of a recording, the score of the step that holds its middle, or NaN."""
        runs = np.reshape(self._runs, (-1, 2))
        by_step, done = np.full(self._runs[-1] if self._runs else 0, np.nan, np.float32), 0
        for first, stop in runs.tolist():
            by_step[first:stop] = self._scores[done : done + stop - first]
            done += stop - first
        middles = (np.arange(round(n_samples / rate)) + 0.5) * rate
        steps = ((middles - first_index) // round(rate)).astype(int)
        scores = np.full(len(steps), np.nan, np.float32)
        inside = (steps >= 0) & (steps < len(by_step))
        scores[inside] = by_step[steps[inside]]
        return scores

    def arrays(self) -> dict[str, np.ndarray]:
        return {"scores": np.array(self._scores), "runs": np.array(self._runs)}

    def restore(self, scores: np.ndarray, runs: np.ndarray) -> None:
        self._scores, self._runs = array("f", scores.tolist()), array("q", runs.tolist())
