"""Where to cut a page of rows: cut finely, and then take away the cuts that chance explains."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .space import WHITENING_BLOCKS, Space
from .sums import IN_CACHE, means_between, prefix_sums, residual_blocks

BLOCKS_IN_SHORTER_SIDE = 8
BLOCKS_A_SIDE = 12
"""They overlap, and tell how much a side's mean varies by chance."""
OWN_VARIANCE = 0.2
"""How far a feature is judged by its own variance, and not by the mean of its view's."""
LENIENCY = 0.25
"""The share of the surprise that a cut needs in the first round, or if the search found it."""
OPENING = 2
"""In shortest segments."""
_DISTANCES = np.unique((1.5 ** np.arange(30)).round().astype(int))


@dataclass(frozen=True, kw_only=True, eq=False)
class Cutter:
    """An array of *edges* holds the cuts, between 0 and the number of rows."""

    space: Space
    points: np.ndarray
    """[row, coordinate]"""
    online: np.ndarray
    """The search's cuts, in order."""
    opens: bool
    """Whether these are the recording's first rows."""
    shortest: int
    memory: int
    trust: float
    surprise: float

    @cached_property
    def sums(self) -> np.ndarray:
        return prefix_sums(self.points)

    def edges(self, *, lenient: bool = False) -> np.ndarray:
        """Drop the weakest cuts, and move their neighbours, until every cut passes."""
        edges = self.candidates()
        strengths, changed = np.full(len(edges), np.inf), np.ones(len(edges), bool)
        while True:
            due = 1 + np.flatnonzero(changed[1:-1])
            strengths[due] = self.evidence(edges, due, lenient=lenient).max(1)
            if not (weak := _weakest_nearby(strengths)).any():
                break
            changed = _beside(weak)[~weak]
            edges, strengths = edges[~weak], strengths[~weak]
            moved = self.moved(edges, changed)
            edges, changed = moved, changed | _beside(moved != edges)
        return self.moved(edges, np.ones(len(edges), bool))

    def residuals(self, edges: np.ndarray) -> np.ndarray:
        return residual_blocks(self.sums, edges, self.memory, WHITENING_BLOCKS)

    def candidates(self) -> np.ndarray:
        """The search's cuts, and then as many more as fit, where the nearest rows differ most."""
        sums, least, n_rows = self.sums, self.shortest, len(self.points)
        places = np.arange(least, n_rows - least + 1)
        contrasts = [
            self._size(sums[some + least] - 2 * sums[some] + sums[some - least])
            for some in self._batches(places)
        ]
        ranked = places[np.argsort(-np.concatenate(contrasts), kind="stable")]
        taken, cuts = bytearray(n_rows + 1), []
        for cut in (*self.online.tolist(), *ranked.tolist()):
            if least <= cut <= n_rows - least and not taken[cut]:
                cuts.append(cut)
                taken[cut - least + 1 : cut + least] = b"\1" * (2 * least - 1)
        return np.array([0, *sorted(cuts), n_rows])

    def evidence(
        self, edges: np.ndarray, which: np.ndarray, *, lenient: bool = False
    ) -> np.ndarray:
        """[cut, view]: the gain of these cuts, over what it must exceed. Above 1 it is a change."""
        found = np.vstack(
            [
                self._evidence(*(edges[some + at] for at in (-1, 0, 1)))
                for some in self._batches(which)
            ]
        )
        online = self._is_online(edges[which])[:, None]
        # The search had too little to go by in the opening, so its silence there says nothing.
        opening = self.opens & (edges[which, None] <= OPENING * self.shortest)
        found *= np.where(online | opening, self.trust, 1)
        return np.where(online | lenient, self._easing * found, found)

    def _batches(self, places: np.ndarray) -> list[np.ndarray]:
        """In parts whose points stay in the cache. There is one even of none."""
        return np.array_split(places, 1 + len(places) * self.points.shape[1] // IN_CACHE)

    def _is_online(self, cuts: np.ndarray) -> np.ndarray:
        reach = self.shortest // 2
        first, last = np.searchsorted(self.online, [cuts - reach, cuts + reach + 1])
        return first < last

    def moved(self, edges: np.ndarray, movable: np.ndarray) -> np.ndarray:
        """The edges, with these cuts at the best place that a few probes find."""
        edges, least, sums = edges.copy(), self.shortest, self.sums
        # A trusted onset would otherwise drift to the height of its seizure.
        movable = movable & ~np.isin(edges, self.online if self.trust > 1 else [])
        inner = 1 + np.flatnonzero(movable[1:-1])
        # Neighbours take turns, so that they cannot pass each other.
        for due in (*self._batches(inner[inner % 2 == 0]), *self._batches(inner[inner % 2 == 1])):
            while len(due):
                start, cut, stop = (edges[due + at, None] for at in (-1, 0, 1))
                low, high = start + least, stop - least
                distances = _DISTANCES[(high - low).max() >= _DISTANCES]
                probes = np.clip(cut + np.r_[0, distances, -distances], low, high)
                cusums = sums.take(probes, 0)
                cusums -= sums[start]
                cusums -= (probes - start)[..., None] * means_between(sums, start, stop)
                gains = self._size(cusums) / ((probes - start) * (stop - probes))
                edges[due] = probes[np.arange(len(due)), gains.argmax(1)]
                due = due[np.abs(edges[due] - cut[:, 0]) > 2]
        return edges

    def _side(
        self, starts: np.ndarray, stops: np.ndarray, blocks: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The means of these runs, and their variances by overlapping batch means."""
        means, room = means_between(self.sums, starts, stops), stops - starts - blocks
        firsts = starts[:, None] + (np.linspace(0, 1, BLOCKS_A_SIDE) * room[:, None]).round()
        firsts = firsts.astype(int)
        errors = self.sums.take(firsts + blocks[:, None], 0)
        errors -= self.sums.take(firsts, 0)
        errors -= (blocks[:, None] * means)[:, None]
        squares = np.einsum("cbf,cbf->cf", errors, errors)
        return means, squares / (BLOCKS_A_SIDE * blocks * np.maximum(room, 1))[:, None]

    def _evidence(self, starts: np.ndarray, cuts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        space, weighing = self.space, self.space.weighing
        shorter = np.minimum(cuts - starts, stops - cuts)
        blocks = np.maximum(shorter // BLOCKS_IN_SHORTER_SIDE, self.memory)
        (old, old_chance), (new, new_chance) = (
            self._side(*ends, blocks) for ends in ((starts, cuts), (cuts, stops))
        )
        # As in Welch's test the shorter side weighs more, so a burst is judged by its unevenness.
        chance = space.totals(own_chance := old_chance + new_chance)
        usual = np.repeat(chance / space.widths, space.widths, 1) + 1e-300
        gains = space.totals((new - old) ** 2 / (1 + OWN_VARIANCE * (own_chance / usual - 1)))
        loudness = np.maximum(self._loudness(starts, cuts), self._loudness(cuts, stops))
        expected = loudness * (1 / (cuts - starts) + 1 / (stops - cuts))[:, None]
        anyway = weighing.least_gain * expected + weighing.multiple * chance
        return gains / (weighing.least_step + self._thresholds * anyway)

    def _loudness(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray | float:
        """[run, view]: how much more rows move here than on the page, where a unit was measured."""
        if not np.any(measured := self.space.weighing.measured):
            return 1.0
        moves = (self._moves[stops - 1] - self._moves[starts]) / (stops - starts - 1)[:, None]
        usual = self._moves[-1] / max(len(self.points) - 1, 1) + 1e-300
        return np.where(measured, np.maximum(moves / usual, 1), 1)

    @cached_property
    def _moves(self) -> np.ndarray:
        """[row, view]: the sum of the squared moves from row to row, up to each."""
        return prefix_sums(self.space.totals(np.diff(self.points, axis=0) ** 2))

    @cached_property
    def _thresholds(self) -> np.ndarray:
        return self.space.thresholds(self.surprise)

    @cached_property
    def _easing(self) -> np.ndarray:
        return self._thresholds / self.space.thresholds(LENIENCY * self.surprise)

    def _size(self, differences: np.ndarray) -> np.ndarray:
        """The squared size of differences [..., coordinate], over what each view needs.

        They are squared in place.
        """
        weighing = self.space.weighing
        needed = self._thresholds * (weighing.least_gain + weighing.multiple)
        differences *= differences
        return differences @ np.repeat(1 / needed, self.space.widths)


def _weakest_nearby(strengths: np.ndarray) -> np.ndarray:
    """The cuts that fail, and are weaker than two on each side. They can all go at once."""
    padded = np.pad(strengths, 2, constant_values=np.inf)
    before, after = np.minimum(padded[:-4], padded[1:-3]), np.minimum(padded[3:-1], padded[4:])
    return (strengths < 1) & (strengths < before) & (strengths <= after)


def _beside(marked: np.ndarray) -> np.ndarray:
    return np.append(False, marked[:-1]) | np.append(marked[1:], False)
