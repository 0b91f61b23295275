"""Each quick computation against a slow and obvious one."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from mogpcpd.hindsight import cuts, noise
from mogpcpd.hindsight.cuts import Cutter
from mogpcpd.hindsight.regimes import Segments
from mogpcpd.hindsight.space import RIDGE, WIDEST, Space
from mogpcpd.hindsight.sums import prefix_sums, residual_blocks
from mogpcpd.models.rows import View, Weighing
from mogpcpd.models.series.shapes import Shapes

PLAIN = Weighing(least_gain=0.3, least_step=0.1, multiple=0.9, regime_step=0.2, most_freedom=10)


def normal(*shape):
    return np.random.default_rng(0).normal(size=shape)


def space_of(*widths, weighing=PLAIN):
    return Space([View(np.arange(a, b), weighing) for a, b in pairwise(np.cumsum([0, *widths]))])


def cutter_of(points, *widths):
    fixed = {"opens": True, "shortest": 5, "memory": 1, "trust": 1.0, "surprise": 10.0}
    return Cutter(space=space_of(*widths), points=points, online=np.array([], int), **fixed)


@pytest.mark.parametrize("shape", [(1, 3), (40_000, 1), (700, 100)])
def test_prefix_sums(shape):
    rows = normal(*shape)
    assert prefix_sums(rows) == pytest.approx(np.vstack([0 * rows[:1], rows.cumsum(0)]), abs=1e-9)


def test_residual_blocks():
    rows, edges = normal(30, 2), np.array([0, 7, 8, 30])
    left = np.vstack([rows[a:b] - rows[a:b].mean(0) for a, b in pairwise(edges)])
    expected = [left[at : at + 4].sum(0) / 2 for at in (0, 13, 26)]
    assert residual_blocks(prefix_sums(rows), edges, 4, 3) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("n_blocks", [4, 50])
def test_whitening_is_by_the_inverse_root_of_the_scatter_and_a_ridge(n_blocks):
    blocks, points = normal(n_blocks, 6) * np.arange(1, 7), normal(3, 6)
    values, axes = np.linalg.eigh(blocks.T @ blocks)
    shares = values / (values.sum() / min(blocks.shape))
    expected = points @ axes * np.sqrt((1 + RIDGE) / (shares + RIDGE)) @ axes.T
    assert space_of(6).whitened(points, blocks) == pytest.approx(expected)


def test_a_wide_view_keeps_its_distances():
    features = normal(20, 8 * WIDEST)
    points = space_of(8 * WIDEST).points(features, np.ones(1))
    assert points.shape[1] == WIDEST
    assert (points**2).sum(1) == pytest.approx((features**2).mean(1), rel=0.4)


def test_a_measured_view_has_no_unit():
    space, features = space_of(2, 1, weighing=replace(PLAIN, measured=True)), normal(20, 3)
    plain, scaled = (
        space.points(x, space.deviations(x, x)) for x in (features, features * [9, 9, 1e-6])
    )
    assert scaled == pytest.approx(plain)


def test_evidence():
    points = normal(130, 5) + (np.arange(130) >= 40)[:, None] * [1, 0, 0, 0, 2]
    sides, block, chance = (points[:40], points[40:]), 40 // cuts.BLOCKS_IN_SHORTER_SIDE, 0
    for side in sides:
        firsts = np.linspace(0, len(side) - block, cuts.BLOCKS_A_SIDE).round().astype(int)
        errors = np.array([side[at : at + block].mean(0) - side.mean(0) for at in firsts])
        chance += (errors**2).mean(0) * block / (len(side) - block)
    step, cutter, expected = sides[1].mean(0) - sides[0].mean(0), cutter_of(points, 2, 3), []
    for own, threshold in zip((slice(2), slice(2, 5)), cutter.space.thresholds(10.0), strict=True):
        relative = 1 - cuts.OWN_VARIANCE + cuts.OWN_VARIANCE * chance[own] / chance[own].mean()
        needed = 0.1 + threshold * (0.3 * (1 / 40 + 1 / 90) + 0.9 * chance[own].sum())
        expected.append((step[own] ** 2 / relative).sum() / needed)
    assert cutter.evidence(np.array([0, 40, 130]), np.array([1]))[0] == pytest.approx(expected)


@pytest.mark.parametrize("true", [5, 333, 1990])
def test_a_few_probes_find_the_split_of_least_squares(true):
    points = normal(2000, 2) + 3 * (np.arange(2000) >= true)[:, None]
    losses = [
        points[:at].var(0).sum() * at + points[at:].var(0).sum() * (2000 - at)
        for at in range(5, 1996)
    ]
    moved = cutter_of(points, 2).moved(np.array([0, 1000, 2000]), np.ones(3, bool))
    assert moved.tolist() == [0, 5 + np.argmin(losses), 2000]


def test_every_cut_that_stays_passes_and_keeps_its_distance():
    lengths = np.random.default_rng(0).integers(5, 60, 40)
    points = normal(lengths.sum(), 1) + np.repeat(8 * (np.arange(40) % 2), lengths)[:, None]
    edges = (cutter := cutter_of(points, 1)).edges()
    assert np.diff(edges).min() >= 5
    assert cutter.evidence(edges, np.arange(1, len(edges) - 1)).min() >= 1
    assert len(set(edges) & set(np.cumsum(lengths))) >= 36


def test_the_errors_of_prediction_are_those_of_least_squares():
    values = normal(100, 2).cumsum(0)
    for column, errors in zip(values.T, noise._errors(values).T, strict=True):
        past = np.array(
            [[column[max(t - n, 0) : t].mean() for n in noise.HORIZONS] for t in range(1, 100)]
        )
        weights = np.linalg.lstsq(past, column[1:], rcond=None)[0]
        assert errors == pytest.approx(column[1:] - past @ weights, abs=1e-6)


def test_groups_are_joined_by_wards_criterion():
    means, sizes = normal(25, 3), np.arange(1.0, 26)
    groups = [[n] for n in range(25)]

    def loss(group):
        return sizes[group] @ ((means[group] - np.average(means[group], 0, sizes[group])) ** 2).sum(
            1
        )

    while len(groups) > 4:
        one, other = min(
            combinations(groups, 2), key=lambda x: loss(x[0] + x[1]) - loss(x[0]) - loss(x[1])
        )
        groups = [group for group in groups if group not in (one, other)] + [one + other]
    labels = Segments(space_of(3), means, sizes, np.ones(1)).regimes(np.arange(25), 4)
    found = {frozenset(np.flatnonzero(labels == label)) for label in labels}
    assert found == set(map(frozenset, groups))


def test_each_window_counts_for_the_nearest_inducing_window_that_it_does_not_overlap():
    values, middles = normal(200), np.arange(10, 190).reshape(-1, 6)
    shapes = Shapes.drawn(1000 + np.arange(200)[None], values[None], 8, 20)

    def window(middle):
        own = values[middle - 4 : middle + 4]
        return (own - own.mean()) / (own.std() + shapes.floor)

    expected = np.zeros((len(middles), 20))
    for (row, _), middle in np.ndenumerate(middles):
        distances = [
            np.inf if -8 <= middle - at < 8 else ((window(middle) - window(at)) ** 2).sum()
            for at in shapes.places - 1000
        ]
        expected[row, np.argmin(distances)] += 1 / 6
    assert shapes.shares(values, middles, 1000) == pytest.approx(expected)
