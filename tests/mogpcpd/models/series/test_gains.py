"""The gains from sums, beside least squares on the rows themselves."""

import numpy as np
import pytest

from mogpcpd.engine.runtime import tf
from mogpcpd.models.series import features, level, table
from mogpcpd.models.series.model import SeriesModel
from mogpcpd.models.series.parts import Parts, sizes
from tests.mogpcpd.models.oracle import segment_of

MODEL = SeriesModel(2)
START, SPLIT, STOP = 20, 55, 90


def samples():
    random = np.random.default_rng(0)
    return 1e5 + random.normal(size=(400, 2)) + 0.02 * np.abs(np.arange(400) - 200)[:, None]


def saved_error(values, degree):
    """What a polynomial for each side saves over one for both."""

    def error(start, stop):
        times, own = np.arange(start, stop), values[start:stop]
        fit = np.vander(times, degree + 1) @ np.polyfit(times, own, degree)
        return ((own - fit) ** 2).sum(0)

    return error(START, STOP) - error(START, SPLIT) - error(SPLIT, STOP)


def gains(segment, split=SPLIT, stop=STOP):
    return MODEL.gains(segment, segment.start, tf.constant([split]), tf.constant(stop))[0].numpy()


def test_each_gain_is_the_squared_error_that_a_split_saves():
    rows = MODEL.summarize(samples(), MODEL.initial_carry())
    found = gains(segment_of(MODEL, MODEL.tabulate(tf.constant(rows)), START))
    found = Parts(*np.split(found, np.cumsum(sizes(2))[:-1]))
    means, (own, white) = samples().reshape(-1, 4, 2).mean(1), features.widths(2)
    np.testing.assert_allclose(found.level, 4 * saved_error(means, 0), rtol=1e-6)
    np.testing.assert_allclose(found.trend, 4 * saved_error(means, 1), rtol=1e-6)
    whitening = rows[STOP, own : own + white].reshape(2, 3)[:, 1:]
    whitened = (means - 1e5) @ whitening
    np.testing.assert_allclose(found.contrast, 4 * saved_error(whitened, 0), rtol=1e-6)
    np.testing.assert_allclose(
        np.hstack(found[3:]), saved_error(rows[1:, own + white :], 0), atol=1e-9
    )


def test_the_memory_stands_for_its_rows_on_a_page_with_another_origin():
    rows = tf.constant(MODEL.summarize(samples(), MODEL.initial_carry()))
    whole, turned = segment_of(MODEL, MODEL.tabulate(rows), START), MODEL.tabulate(rows[30:])
    memory = MODEL.absorb(whole, tf.constant(40))
    memory = MODEL.absorb(segment_of(MODEL, turned, 10, memory), tf.constant(11))
    found = gains(segment_of(MODEL, turned, 11, memory), SPLIT - 30, STOP - 30)
    np.testing.assert_allclose(found, gains(whole), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("rho", [0, 0.5, 0.8])
def test_a_step_by_chance_is_held_against_the_long_run_variance(rho):
    noise = np.random.default_rng(0).normal(size=8000)
    values = np.convolve(noise, rho ** np.arange(80))[:8000, None]
    model = SeriesModel(1)
    segment = segment_of(
        model, model.tabulate(tf.constant(model.summarize(values, model.initial_carry())))
    )
    splits = tf.range(200, 1800, 100)
    both = table.sides(segment, segment.start, splits, tf.constant(1990))
    jumps = tf.gather(segment.table.level.jumps, splits)
    expected = level.expected_gains(*both.level, jumps, tf.zeros([1], tf.float64))[0]
    assert np.median(expected) == pytest.approx(1 / (1 - rho) ** 2, rel=0.3)
