"""The default method with a kernel. Each case compiles a graph, which its tests share."""

import numpy as np
import pytest
from gpflow.kernels import RBF, White

import mogpcpd
from experiments.calibration import stationary_process
from mogpcpd.kernels import LMC, BandLimited, Dirac
from tests.mogpcpd.graphs import ops_without_gpu_kernel
from tests.mogpcpd.models.oracle import draw


def coupling_flips(random):
    noise = random.normal(size=(900, 2))
    sign = np.repeat([1, -1, 1], 300)
    return np.column_stack([noise[:, 0], 0.95 * sign * noise[:, 0] + 0.3 * noise[:, 1]])


def lengthscale_shrinks(random):
    kernels = (RBF(lengthscales=scale) + White(0.01) for scale in (8, 1, 8))
    return np.vstack([draw(k, np.arange(300), random.integers(100)) for k in kernels])


def rhythm_comes_and_goes(random):
    samples = random.normal(size=(4500, 2))
    samples[1500:3000, 1] += 3 * np.sin(2 * np.pi * 7.3 * np.arange(1500) / 50)
    return samples


def two_bands():
    return LMC([BandLimited(1, 5), BandLimited(5, 12)])


CASES = {
    "dirac": (Dirac, {}, coupling_flips, 5),
    "rbf": (RBF, {}, lengthscale_shrinks, 8),
    "bands": (two_bands, {"rate": 50, "preset": "motion"}, rhythm_comes_and_goes, 25),
}


@pytest.fixture(params=CASES)
def case(request):
    """Options, samples in three equal regimes, and the samples by which a change may be off."""
    make, options, simulate, tolerance = CASES[request.param]
    return options | {"kernel": make()}, simulate(np.random.default_rng(0)), tolerance


def assert_thirds(samples, options, tolerance):
    found = [change.index for change in mogpcpd.detect(samples, **options).changes]
    assert found == pytest.approx([len(samples) / 3, 2 * len(samples) / 3], abs=tolerance)


def test_both_changes_are_found_in_any_units(case):
    options, samples, tolerance = case
    for same in (samples, 1e-6 * samples, samples + 1e6):
        assert_thirds(same, options, tolerance)


def test_holes_neither_hide_a_change_nor_make_one(case):
    options, samples, tolerance = case
    samples[np.random.default_rng(1).random(samples.shape) < 0.05] = np.nan
    samples[len(samples) // 9 : len(samples) // 6] = np.nan
    assert_thirds(samples, options, 2 * tolerance)


def test_scattered_holes_raise_no_run_of_false_alarms_in_a_smooth_series():
    (samples,) = stationary_process(3000, 1, lengthscale=12, correlation=0)
    samples[np.random.default_rng(1).random(samples.shape) < 0.3] = np.nan
    # Runs between holes, taken as independent, give about thirty.
    assert len(mogpcpd.detect(samples, kernel=RBF()).changes) <= 1


def test_noise_holds_no_change(case):
    options, samples, _ = case
    noise = np.random.default_rng(2).normal(size=samples.shape)
    assert mogpcpd.detect(noise, **options).changes == []


def test_chunks_and_a_checkpoint_change_nothing(case, tmp_path):
    options, samples, _ = case
    detector = mogpcpd.Detector(**options)
    for chunk in np.split(samples, [1, 8, len(samples) // 3 + 5, len(samples) // 2]):
        detector.save(tmp_path / "state")
        detector = mogpcpd.Detector.load(tmp_path / "state", kernel=options["kernel"])
        detector.update(chunk)
    detector.finish()
    assert detector.changes == mogpcpd.detect(samples, **options).changes != []


def test_every_op_could_run_on_a_gpu(case):
    options, samples, _ = case
    detector = mogpcpd.Detector(**options)
    detector.update(samples[:1])
    stream = detector._stream
    for graph in (stream.summarize, stream.graphs.advance):
        assert ops_without_gpu_kernel(graph) == []
