"""What every baseline must do."""

import numpy as np
import pytest

from experiments.baselines import BOCPD, GPCPD, NEWMA, PELT, RBOCPDMS
from mogpcpd.data.errors import InputError

ONLINE = [BOCPD(penalty=5), GPCPD(penalty=3), NEWMA(window=15, deviations=3.5)]
ALL = [*ONLINE, RBOCPDMS(penalty=3), PELT(penalty=5)]


def each(detectors):
    return pytest.mark.parametrize("detector", detectors, ids=lambda one: type(one).__name__)


def steps(channels):
    samples = np.random.default_rng(0).normal(size=(400, channels))
    samples[110:380] += 8
    return samples


def assert_finds_both_steps(detector, samples):
    # NEWMA's threshold follows the noise, so it raises a few alarms in any quiet stretch.
    first = 100 if isinstance(detector, NEWMA) else 0
    starts = [change.start for change in detector.detect(samples) if change.start >= first]
    assert starts == pytest.approx([110, 380], abs=5)


@each(ALL)
@pytest.mark.parametrize("channels", [1, 3])
def test_finds_a_step_up_and_down(detector, channels):
    assert_finds_both_steps(detector, steps(channels).squeeze())


@each(ALL)
def test_units_and_offset_do_not_matter(detector):
    assert detector.detect(1e-6 * steps(2)[:150] + 5) == detector.detect(steps(2)[:150]) != []


@each(ALL)
def test_bears_missing_samples_and_a_constant_channel(detector):
    samples = steps(3)
    samples[[0, 50, 200], 0], samples[:, 2] = np.nan, 0.1
    assert_finds_both_steps(detector, samples)


@each(ALL)
@pytest.mark.parametrize("samples", [[], [1.0], [1.0, 2.0], np.ones(40)], ids=len)
def test_short_or_flat_series_have_no_change(detector, samples):
    assert detector.detect(np.array(samples)) == []


@each(ALL)
def test_a_sweep_equals_separate_runs(detector):
    settings = [detector.candidate(variant, level) for variant in (0, 1) for level in (0, 1)]
    samples = steps(2)[70:150]
    swept = detector.sweep(settings, samples, prefix=30)
    assert swept == [one.detect(samples, prefix=30) for one in settings]
    assert any(found != swept[0] for found in swept)


@each(ONLINE)
def test_a_change_needs_no_sample_after_its_declaration(detector):
    found = detector.detect(steps(2))
    for count, change in enumerate(found, start=1):
        assert detector.detect(steps(2)[: change.declared + 1]) == found[:count]
    assert found


def test_a_change_within_the_prefix_is_declared_at_its_end():
    assert BOCPD(penalty=5).detect(steps(1), prefix=200)[0] == (110, 199)


def test_refuses_an_array_of_three_dimensions():
    with pytest.raises(InputError, match=r"\[time, channel\]"):
        BOCPD().detect(np.zeros((9, 2, 2)))
