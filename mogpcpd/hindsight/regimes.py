"""Which segments are alike, wherever they lie in time."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mogpcpd.models.rows import Rows

from .space import Space
from .sums import MOST_BLOCKS, long_blocks, residual_blocks

MOST_REGIMES = 20
"""Unless more are asked for. A table of days has two columns for each."""
LONGEST = 400
"""So many segments, the longest, form the regimes. Each other then joins the nearest."""
SURPRISE = 7.0
"""Two segments of one regime differ by more than chance allows with probability exp(-this)."""

Cost = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Of joining a group with others, from the squared distances [other, view] and 1/n + 1/m."""


@dataclass
class Tally:
    """What is kept of the rows: each segment's sums, and a sample of their scatter within."""

    rows: Rows
    sums: list[np.ndarray] = field(default_factory=list)
    counts: list[np.ndarray] = field(default_factory=list)
    short_blocks: list[np.ndarray] = field(default_factory=list)
    long_blocks: list[np.ndarray] = field(default_factory=list)

    def add(
        self, values: np.ndarray, sums: np.ndarray, edges: np.ndarray, *, goes_on: bool
    ) -> None:
        """Take in segments of rows. `sums` are the prefix sums of those rows, filled in.

        With `goes_on`, the first is the rest of the last one so far.
        """
        seen = np.isfinite(values[: edges[-1]])
        for kept, new in (self.sums, np.where(seen, values[: edges[-1]], 0)), (self.counts, seen):
            totals = np.add.reduceat(new, edges[:-1], dtype=float)
            totals[0] += kept.pop() if goes_on else 0
            kept.extend(totals)
        self.short_blocks.append(residual_blocks(sums, edges, self.rows.memory, MOST_BLOCKS))
        self.long_blocks.append(long_blocks(sums, edges, self.rows.shortest))


@dataclass(frozen=True, eq=False)
class Segments:
    """The segments' mean points, whitened by the scatter within them."""

    space: Space
    means: np.ndarray
    sizes: np.ndarray
    noise: np.ndarray
    """[view]: the long-run variance of a row."""

    @classmethod
    def of(cls, tally: Tally) -> "Segments":
        space, counts = Space(tally.rows.views), np.array(tally.counts)
        short, long = (np.vstack(x) for x in (tally.short_blocks, tally.long_blocks))
        means = np.array(tally.sums) / np.where(counts > 0, counts, np.nan)
        means = _completed(means, short.std(0))
        deviations = np.maximum(space.deviations(short, means), space.deviations(long, means))
        points = [space.points(x, deviations) for x in (means - means[0], short, long)]
        means, *blocks = np.split(
            space.whitened(np.vstack(points), points[1]), np.cumsum([len(means), len(short)])
        )
        noise = np.max([space.totals((own**2).mean(0)) for own in blocks], 0)
        return cls(space, means, counts.max(1), noise)

    def alike(self, fewest: int = 1) -> np.ndarray:
        """A label for each segment. Those that share one differ by no more than matters."""
        step = self.space.weighing.regime_step
        chance = self.space.thresholds(SURPRISE) * self.noise

        def difference(squares: np.ndarray, inverse: np.ndarray) -> np.ndarray:
            return (squares / (step + chance * inverse[:, None] + 1e-150)).max(1)

        return self._joined(self.means, self.sizes, difference, 1.0, fewest)

    def regimes(self, alike: np.ndarray, count: int | None) -> np.ndarray:
        """Those labels, with the groups joined by Ward's criterion until there are few enough."""
        alike = np.unique(alike, return_inverse=True)[1]
        sizes = np.bincount(alike, self.sizes)
        sums = np.zeros((len(sizes), self.means.shape[1]))
        np.add.at(sums, alike, self.means * self.sizes[:, None])
        weighing = self.space.weighing
        unit = weighing.regime_step + self.noise * weighing.multiple + 1e-150

        def loss(squares: np.ndarray, inverse: np.ndarray) -> np.ndarray:
            return (squares / unit).max(1) / inverse

        labels = self._joined(sums / sizes[:, None], sizes, loss, np.inf, count or MOST_REGIMES)
        return labels[alike]

    def _joined(
        self, means: np.ndarray, sizes: np.ndarray, cost: Cost, limit: float, fewest: int
    ) -> np.ndarray:
        """Labels from joining the cheapest pair, while it costs under `limit`, down to `fewest`."""
        order = np.argsort(-sizes, kind="stable")
        longest, others = np.split(order, [max(LONGEST, fewest)])
        centres, weights, labels = means[longest], sizes[longest], np.arange(len(sizes))
        alive = np.arange(len(longest))

        def costs(mean: np.ndarray, size: float) -> np.ndarray:
            squares = self.space.totals((centres[alive] - mean) ** 2)
            return cost(squares, 1 / weights[alive] + 1 / size)

        table = np.array([costs(*group) for group in zip(centres, weights, strict=True)])
        np.fill_diagonal(table, np.inf)
        while len(alive) > fewest and table.min() < limit:
            kept, gone = np.unravel_index(table.argmin(), table.shape)
            centres[kept] = np.average(centres[[kept, gone]], 0, weights[[kept, gone]])
            weights[kept] += weights[gone]
            labels[labels == longest[gone]], alive = longest[kept], alive[alive != gone]
            table[kept, alive] = table[alive, kept] = costs(centres[kept], weights[kept])
            table[gone] = table[:, gone] = table[kept, kept] = np.inf
        for other in others:
            if (own := costs(means[other], sizes[other])).min() < limit:
                labels[other] = longest[alive[own.argmin()]]
        return labels


def _completed(means: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    """A segment that lacks features takes those of the whole one that is nearest in the others."""
    means = np.where(np.isnan(means).all(0), 0, means)
    lacking, deviations = np.isnan(means).any(1), np.where(deviations > 0, deviations, np.inf)
    donors = means[~lacking] if not lacking.all() else np.nanmean(means, 0, keepdims=True)
    donors = donors[:: -(-len(donors) // LONGEST)]
    for own in np.flatnonzero(lacking):
        nearest = donors[np.nansum(np.abs(donors - means[own]) / deviations, 1).argmin()]
        means[own] = np.where(np.isnan(means[own]), nearest, means[own])
    return means
