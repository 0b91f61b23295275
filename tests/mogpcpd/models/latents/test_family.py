"""A kernel means what it says. All samples are simulated."""

import re
from pathlib import Path

import gpflow
import numpy as np
import pytest
from gpflow import kernels, set_trainable
from scipy.signal import lfilter

import mogpcpd
from mogpcpd import Detector, InputError
from mogpcpd.engine.runtime import tf
from mogpcpd.kernels import LMC, Dirac
from mogpcpd.models.family import Request
from mogpcpd.models.registry import family_for
from tests.mogpcpd.signals import smooth

STORED = Path(__file__).parents[3] / "stored"


class Brownian(kernels.Kernel):
    """It is not stationary, and takes no batch of inputs."""

    def K(self, X, X2=None):
        return tf.minimum(X, tf.transpose(X if X2 is None else X2))

    def K_diag(self, X):
        return X[:, 0]


class Negative(kernels.RBF):
    def K_r2(self, r2):
        return 1 - r2


def places(result):
    return [change.index for change in result.changes]


def uneven(size, seed=0):
    random = np.random.default_rng(seed)
    return random, np.cumsum(random.exponential(size=size))


def family(kernel, n_channels=1, inputs=None, **request):
    first = {} if inputs is None else {"first_inputs": np.column_stack([inputs])[:20]}
    names = tuple(map(str, range(n_channels)))
    return family_for(
        Request(kernel=kernel, channels=names, **{"preset": "series"} | first | request)
    )


@pytest.mark.parametrize("hertz", [10, 45])
def test_channels_that_come_to_share_a_rhythm_are_found_by_its_latent_and_not_by_the_preset(hertz):
    random, shared = np.random.default_rng(0), np.arange(240 * 128)[:, None] >= 120 * 128
    resonance = [1, -1.98 * np.cos(2 * np.pi * hertz / 128), 0.99**2]
    waves = lfilter([0.15], resonance, random.normal(size=(len(shared), 4)), axis=0)
    samples = lfilter([1], [1, -0.9], random.normal(size=(len(shared), 3)), axis=0)
    samples += np.where(shared, waves[:, 3:], waves[:, :3])
    rhythm = kernels.Cosine(lengthscales=1 / hertz) * kernels.RBF(lengthscales=0.3)
    kernel = LMC([rhythm, kernels.Matern12(lengthscales=0.1)])
    result = mogpcpd.detect(samples, rate=128, preset="eeg", kernel=kernel)
    assert [(c.time, c.kind) for c in result.changes] == [(pytest.approx(120, abs=3), "coupling")]
    assert "Cosine" in result.model and "frames of 1 s" in result.model
    if hertz == 45:
        assert mogpcpd.detect(samples, rate=128, preset="eeg").changes == []


def test_a_bare_kernel_serves_on_128_channels_and_says_what_is_approximated():
    samples = np.random.default_rng(0).normal(size=(60 * 64, 128))
    samples[30 * 64 :] *= 2.5
    kernel = kernels.RationalQuadratic(lengthscales=0.05)
    with pytest.warns(UserWarning, match="coupling of 128 channels is approximated"):
        result = mogpcpd.detect(samples, rate=64, preset="eeg", kernel=kernel)
    assert places(result) == [pytest.approx(30 * 64, abs=64)]
    assert "RationalQuadratic(lengthscales=0.05)" in result.model and "mixtures" in result.model


def test_a_sum_with_dirac_finds_a_latent_that_turns_over_at_uneven_times_with_holes():
    random, times = uneven(6000)
    mixing = np.where(np.arange(6000)[:, None] < 3000, [1, 1, 1, 1], [1, -1, 1, 1])
    samples = random.normal(smooth(random, times, 15)[:, None] * mixing, 0.7)
    samples[random.random(samples.shape) < 0.1] = np.nan
    kernel = LMC([kernels.Matern32(lengthscales=15.0)], 4) + Dirac(4)
    (change,) = mogpcpd.detect(samples, inputs=times, kernel=kernel).changes
    assert (change.index, change.kind) == (pytest.approx(3000, abs=60), "coupling")
    assert change.channels[0] == "ch1"


def test_a_new_lengthscale_is_found_at_uneven_times():
    random, times = uneven(4000)
    latent = np.where(np.arange(4000) < 2000, smooth(random, times, 20), smooth(random, times, 3))
    kernel = kernels.Matern32(lengthscales=10.0)
    result = mogpcpd.detect(random.normal(latent, 0.2), inputs=1.7e9 + times, kernel=kernel)
    assert places(result) == [pytest.approx(2000, abs=50)]


@pytest.mark.parametrize("lengthscale", [2, 10, 50])
def test_samples_rougher_or_smoother_than_their_kernel_hold_no_change(lengthscale):
    random, times = uneven(8000, lengthscale)
    samples = random.normal(smooth(random, times, lengthscale), 0.2)
    assert (
        places(mogpcpd.detect(samples, inputs=times, kernel=kernels.Matern32(lengthscales=10)))
        == []
    )


@pytest.mark.parametrize("length", [300, 303])
def test_a_step_with_no_noise_is_one_change(length):
    assert places(mogpcpd.detect(np.repeat([0.1, 0.7], length), kernel=kernels.RBF())) == [length]


def test_one_burst_hides_no_later_step():
    samples = np.random.default_rng(0).normal(4.0 * (np.arange(1500) >= 1000))
    samples[300:306] += 200
    assert places(mogpcpd.detect(samples, kernel=kernels.RBF())) == [1000]


@pytest.mark.parametrize("period", [24, 288], ids=["factorized", "by Fourier"])
def test_a_cycle_that_turns_over_is_found_under_a_periodic_latent(period):
    steps = np.arange(160 * period)
    mixing = np.where(steps[:, None] < 80 * period, [1, 1, 1], [1, 1, -1])
    samples = np.random.default_rng(0).normal(
        np.sin(2 * np.pi * steps / period)[:, None] * mixing, 0.5
    )
    kernel = LMC([kernels.Periodic(kernels.RBF(), period), kernels.Matern12(lengthscales=3.0)])
    result = mogpcpd.detect(samples, kernel=kernel)
    assert places(result) == [pytest.approx(80 * period, abs=2 * period)]
    assert f"period={period}" in result.model


def test_under_a_linear_latent_a_steady_trend_is_no_change_and_a_new_slope_is():
    slopes = np.where(np.arange(3000) < 2000, 0.05, 0.3)
    samples = np.random.default_rng(0).normal(np.cumsum(slopes))
    result = mogpcpd.detect(samples, kernel=kernels.Linear() + kernels.Matern32(lengthscales=3.0))
    assert places(result) == [pytest.approx(2000, abs=30)]


def test_a_users_own_class_of_kernel_gets_the_recordings_clock_across_a_checkpoint(tmp_path):
    steps = np.random.default_rng(0).normal(size=1200) * np.repeat([1, 4], 600)
    whole = mogpcpd.detect(np.cumsum(steps), kernel=Brownian())
    assert places(whole) == [pytest.approx(600, abs=10)]
    detector = Detector(kernel=Brownian())
    detector.update(np.cumsum(steps)[:333])
    detector.save(tmp_path / "state")
    loaded = Detector.load(tmp_path / "state", kernel=Brownian())
    assert loaded.update(np.cumsum(steps)[333:]) == whole.changes


def test_inputs_of_two_dimensions_serve():
    random = np.random.default_rng(0)
    spots = random.uniform(0, 3, (1000, 2))
    samples = random.normal(np.sin(spots).sum(1), np.repeat([0.1, 0.6], 500))
    result = mogpcpd.detect(samples, inputs=spots, kernel=kernels.Matern52(lengthscales=[1.0, 1.0]))
    assert places(result) == [pytest.approx(500, abs=20)]
    mean, variance = result.predict(spots[[100, 900]])
    np.testing.assert_allclose(mean[:, 0], np.sin(spots[[100, 900]]).sum(1), atol=0.3)
    np.testing.assert_allclose(np.sqrt(variance[:, 0]), [0.1, 0.6], rtol=0.3)


def test_the_state_stops_growing():
    (random, times), sizes = uneven(9000), []
    detector = Detector(kernel=kernels.Matern32(lengthscales=2.0))
    for some in np.split(times, 3):
        detector.update(random.normal(size=3000), some)
        arrays = detector._run.snapshot()[1]
        sizes.append(sum(own.size for name, own in arrays.items() if name != "pending"))
    assert sizes[1] == sizes[2]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: kernels.SharedIndependent(kernels.RBF(), 2), "in each channel apart"),
        (lambda: kernels.SeparateIndependent([kernels.RBF(), kernels.Matern12()]), "Matern12"),
        (lambda: kernels.LinearCoregionalization([kernels.RBF()], np.ones((2, 1))), "of rank 1"),
        (lambda: kernels.Matern32() + Dirac(2), "and Dirac"),
        (
            lambda: LMC([kernels.RBF() + kernels.Matern12()]),
            "(SquaredExponential(lengthscales=1) +",
        ),
    ],
)
def test_gpflows_own_lmcs_and_sums_are_read_as_latents(make, words):
    assert words in family(make(), 2).description()


def test_a_rank_means_the_same_as_an_option_and_in_the_kernel():
    latents = [kernels.RationalQuadratic(), kernels.Matern12(lengthscales=9.0)]
    one, other = family(LMC(latents), 4, rank=2), family(LMC(latents, rank=2), 4)
    assert one.model() == other.model() != family(LMC(latents), 4).model()
    assert one.description() == other.description()


def test_a_frame_follows_from_the_kernel():
    def frame(kernel):
        return 2 * family(kernel).model().block

    assert (
        frame(kernels.Matern32(lengthscales=3.0)) < 20 < frame(kernels.Matern32(lengthscales=100.0))
    )
    assert frame(kernels.Cosine(lengthscales=12.0)) < 100
    assert frame(kernels.Cosine(lengthscales=12.0) + kernels.Cosine(lengthscales=12.42)) > 100


def fixed(kernel):
    set_trainable(kernel, False)
    return kernel


@pytest.mark.parametrize(
    ("make", "request_", "words"),
    [
        (kernels.RBF, {"inputs": 3600.0 * np.arange(20)}, "takes a lengthscale of 3600"),
        (lambda: fixed(kernels.RBF()), {"rate": 1 / 3600}, "only white noise .* Check the unit"),
        (lambda: kernels.Periodic(kernels.RBF()), {}, "period under two steps"),
        (lambda: kernels.Periodic(kernels.RBF(), 50), {"min_segment": 20}, "Raise min_segment"),
        (lambda: kernels.Cosine(lengthscales=300.0), {"inputs": np.arange(20.0)}, "That is slow"),
        (Brownian, {"preset": "eeg", "rate": 64}, "not known to be stationary"),
    ],
)
def test_whatever_is_approximated_or_slow_is_said(make, request_, words):
    (caveat,) = family(make(), **request_).caveats()
    assert re.search(words, caveat)


def test_a_caveat_is_a_warning_before_any_sample_is_judged():
    detector = Detector(kernel=kernels.Periodic(kernels.RBF(), 50), min_segment=20)
    with pytest.warns(UserWarning, match="told apart only roughly"):
        detector.update([0.0])
    assert "told apart only roughly" in detector.model


@pytest.mark.parametrize(
    ("make", "inputs", "message"),
    [
        (lambda: kernels.RBF() + Dirac(3), None, "for 3 channels, and the samples have 2"),
        (lambda: kernels.Periodic(kernels.RBF(), 9000), None, "more than the model can remember"),
        (lambda: kernels.Cosine(lengthscales=600.0), np.arange(40), "the most is 512"),
        (Negative, None, "no covariance"),
        (kernels.RBF, np.r_[0:7, np.nan, 8:40], "row 7 are not"),
        (kernels.RBF, np.r_[0:39, np.inf], "row 39 are not"),
        (kernels.RBF, np.arange(39), "a row for each of 40"),
    ],
)
def test_a_kernel_that_does_not_fit_the_data_is_refused(make, inputs, message):
    with pytest.raises(InputError, match=message):
        mogpcpd.detect(np.arange(80.0).reshape(40, 2) % 7, inputs=inputs, kernel=make())


def test_a_float32_kernel_gives_the_same_changes_and_is_left_alone():
    samples = np.random.default_rng(0).normal(size=600) * np.repeat([1, 4], 300)
    expected = mogpcpd.detect(samples, kernel=kernels.Matern32(lengthscales=2.0))
    with gpflow.config.as_context(gpflow.config.Config(float=np.float32)):
        kernel = kernels.Matern32(lengthscales=2.0)
        result = mogpcpd.detect(samples, kernel=kernel)
        assert np.isfinite(result.predict([600]).variance).all()
    assert places(result) == places(expected) != []
    assert (kernel.lengthscales.dtype, kernel.lengthscales.numpy()) == (np.float32, 2)


def uneven_steps():
    """The stored checkpoints have read the first 160 of these samples."""
    random = np.random.default_rng(0)
    times = np.cumsum(random.uniform(0.5, 1.5, 400))
    return random.normal(size=400) + 12 * (np.arange(400) // 100 % 2), times


def test_a_stored_checkpoint_at_uneven_inputs_goes_on():
    samples, times = uneven_steps()
    kernel = kernels.Matern32(lengthscales=2.0)
    detector = Detector.load(STORED / "checkpoint-3-uneven", kernel=kernel)
    detector.update(samples[160:], times[160:])
    assert places(detector) == [100, 200, 300]


def test_a_stored_result_keeps_its_inputs_and_its_model():
    samples, times = uneven_steps()
    result = mogpcpd.Result.load(STORED / "result-3-uneven.h5", source=samples)
    np.testing.assert_array_equal(result.inputs, times[:, None])
    assert places(result) == [100, 200, 300]
    assert "Matern32" in result.model


def test_a_checkpoint_of_version_2_at_uneven_inputs_goes_on():
    samples, times = uneven_steps()
    with pytest.warns(UserWarning, match="begin anew from its last 60 samples"):
        detector = Detector.load(
            STORED / "checkpoint-2-uneven", kernel=kernels.Matern32(lengthscales=2.0)
        )
    detector.update(samples[160:], times[160:])
    assert places(detector) == [100, 200, 300]


def test_a_checkpoint_of_version_2_whose_latents_had_been_replaced_goes_on():
    samples = (
        np.random.default_rng(0).normal(size=(120 * 32, 2)) * np.repeat([1, 4, 1], 1280)[:, None]
    )
    kernel = LMC([kernels.Matern12(lengthscales=0.1), kernels.RationalQuadratic(lengthscales=0.05)])
    with pytest.warns(UserWarning, match="begin anew from its last 960 samples"):
        detector = Detector.load(STORED / "checkpoint-2-latents", kernel=kernel)
    detector.update(samples[70 * 32 :])
    assert places(detector) == [1280, pytest.approx(2560, abs=8)]
