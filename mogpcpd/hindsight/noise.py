"""Measuring a page's noise, which is the scatter within segments that are not known yet."""

from dataclasses import replace

import numpy as np

from mogpcpd.models.rows import Rows

from .cuts import Cutter
from .space import Space
from .sums import MOST_BLOCKS, long_blocks, means_between, prefix_sums, residual_blocks

HORIZONS = (1, 4, 16, 64)
"""A row is predicted from the means of so many rows before it."""
REVERSAL = 0.25
"""How much of a step the next must undo. It is 0.5 for levels drawn at random, and 0 in a walk."""


def whitened_cutter(
    rows: Rows,
    values: np.ndarray,
    sums: np.ndarray,
    online: np.ndarray,
    surprise: float,
    *,
    opens: bool,
) -> Cutter:
    """For features [row, feature] with these prefix sums, whitened within a first, lenient cut."""
    space = Space(rows.views)

    def in_units(deviations: np.ndarray) -> Cutter:
        return Cutter(
            space=space,
            points=space.points(values, deviations),
            online=online,
            opens=opens,
            shortest=rows.shortest,
            memory=rows.memory,
            trust=rows.trust,
            surprise=surprise,
        )

    def within(edges: np.ndarray) -> np.ndarray:
        return space.deviations(long_blocks(sums, edges, rows.shortest), values)

    coarse = np.r_[0, online, len(values)]
    deviations = within(coarse)
    if np.all(space.weighing.measured) and len(values) > 4 * rows.shortest:
        # Steps that the search missed pass for slow noise. Neighbouring blocks hardly feel them.
        windows = sums[rows.shortest :] - sums[: -rows.shortest]
        moves = (windows[rows.shortest :] - windows[: -rows.shortest]) / np.sqrt(2 * rows.shortest)
        cutter = in_units(space.deviations(moves, values))
        fine = cutter.edges(lenient=True)
        stepped = _cost(cutter, fine) < _cost(cutter, coarse)
        stepped &= _comes_back(cutter, fine) & _have_a_time_scale(np.diff(fine))
        # A long block may span a whole short segment, and then has no scatter left.
        singly = space.deviations(residual_blocks(sums, fine, 1, MOST_BLOCKS), values)
        deviations = np.where(stepped, np.maximum(within(fine), singly), deviations)
    cutter = in_units(deviations)
    noise = cutter.residuals(cutter.edges(lenient=True))
    return replace(cutter, points=space.whitened(cutter.points, noise))


def _cost(cutter: Cutter, edges: np.ndarray) -> np.ndarray:
    """[view]: twice the nats that it takes to state the cuts, the means, and what is left.

    What is left may wander, so steps must explain it better than an autoregression does.
    """
    sizes, space = np.diff(edges), cutter.space
    left = cutter.points - np.repeat(means_between(cutter.sums, edges[:-1], edges[1:]), sizes, 0)
    scatters = [own.T @ own + 1e-6 * np.eye(own.shape[1]) for own in space.split(_errors(left))]
    misfit = len(left) * np.array([np.linalg.slogdet(scatter)[1] for scatter in scatters])
    places = 2 * (len(sizes) - 1) * (1 + np.log(sizes.mean()))
    return misfit + space.widths * np.log(sizes).sum() + places


def _errors(values: np.ndarray) -> np.ndarray:
    """Of predicting each column of values [row, column] from its own past, by least squares."""
    rows, sums = np.arange(1, len(values)), prefix_sums(values)
    past = np.stack([means_between(sums, np.maximum(rows - n, 0), rows) for n in HORIZONS]).T
    present, transposed = values[1:].T[..., None], past.swapaxes(1, 2)
    return (present - past @ (np.linalg.pinv(transposed @ past) @ (transposed @ present)))[..., 0].T


def _have_a_time_scale(sizes: np.ndarray) -> bool:
    """Whether segments are of like lengths. Bursts in noise give many short ones and a few long."""
    return bool(np.median(sizes) >= sizes.mean() / 2)


def _comes_back(cutter: Cutter, edges: np.ndarray) -> np.ndarray:
    """[view]: whether one step tends to undo the last. A trend cut into stairs does not."""
    steps = np.diff(means_between(cutter.sums, edges[:-1], edges[1:]), axis=0)
    undone = -(steps[1:] * steps[:-1]).sum(0) - REVERSAL * (steps**2).sum(0)
    return cutter.space.totals(undone) > 0
