import gpflow
import numpy as np
import pytest
from gpflow.kernels import RBF, Matern32, SharedIndependent, White

from mogpcpd import InputError
from mogpcpd.kernels import LMC, BandLimited, Delta, Dirac, stack
from mogpcpd.models.fitting.kernels import joint_kernel
from mogpcpd.models.given.covariances import variances
from tests.mogpcpd.models.fitting.results import result_of, rms
from tests.mogpcpd.models.oracle import draw

RATE = 50.0
ROOT = np.array([[2.0, 0], [-1.6, 1.2]])


def segments_of(*arguments, **options):
    return result_of(*arguments, **options).segments


@pytest.fixture(scope="module")
def smooth():
    """Two coupled channels about 0, with a lengthscale of 3 samples and noise of 0.4."""
    kernel = LMC([RBF(lengthscales=3), Delta()], mixing=[ROOT, 0.2 * ROOT], noise=None)
    return draw(kernel, np.arange(600))


@pytest.mark.parametrize(
    ("make", "settings"),
    [
        (lambda: None, {"preset": "series"}),
        (lambda: None, {"preset": "motion"}),
        (lambda: None, {"preset": "eeg"}),
        (lambda: None, {"preset": "motion", "method": "paper"}),
        (lambda: LMC([Matern32()]), {"preset": "eeg"}),
        (lambda: LMC([RBF(), Matern32()]), {"preset": "motion"}),
        (lambda: LMC([BandLimited(0, 3), BandLimited(3, 8)], noise=None), {"preset": "motion"}),
    ],
)
def test_a_segment_fills_its_holes_and_its_forecast_fades_to_its_own_prior(smooth, make, settings):
    samples = np.vstack([np.add(smooth[:300], [10, -20]), 100 + 30 * smooth[300:]])
    hidden = np.arange(10, 300, 20)
    truth, samples[hidden] = samples[hidden], np.nan
    first, second = segments_of(samples, 300, rate=RATE, kernel=make(), **settings)
    assert (first.start, first.stop, second.start, second.stop) == (0, 300, 300, 600)
    np.testing.assert_allclose(first.mean, [10, -20], atol=0.8)
    np.testing.assert_allclose(second.mean, 100, atol=25)

    mean, variance = first.predict(hidden / RATE)
    assert rms(mean - truth) < 0.7
    assert 0.6 < rms((mean - truth) / np.sqrt(variance)) < 1.5

    mean, variance = first.predict([300 / RATE, 1000.0])
    assert (variance[0] < 0.4 * variance[1]).all()
    np.testing.assert_allclose(mean[1], first.mean, atol=0.1)
    np.testing.assert_allclose(variance[1], 4.16, rtol=0.35)
    np.testing.assert_allclose(variance[1], variances(first.kernel, np.zeros((1, 1))), rtol=0.01)


@pytest.mark.parametrize("kernel", ["rbf", RBF()])
def test_rbf_learns_its_lengthscale_in_seconds_and_its_coupling_in_the_datas_units(smooth, kernel):
    (segment,) = segments_of(smooth * [1, 1e-6], rate=RATE, kernel=kernel)
    assert segment.kernel.kernels[0].lengthscales.numpy() == pytest.approx(3 / RATE, rel=0.1)
    signal, noise = segment.kernel.coregionalization() / np.outer([1, 1e-6], [1, 1e-6])
    np.testing.assert_allclose(signal, ROOT @ ROOT.T, rtol=0.3)
    np.testing.assert_allclose(noise, 0.04 * ROOT @ ROOT.T, rtol=0.2)


def test_dirac_gives_the_sample_mean_and_covariance_and_predicts_them_everywhere(smooth):
    (segment,) = segments_of(smooth, kernel=Dirac())
    np.testing.assert_allclose(segment.mean, smooth.mean(0))
    np.testing.assert_allclose(segment.kernel.covariance, np.cov(smooth.T, bias=True), rtol=1e-5)
    mean, variance = segment.predict([0, 300, 700])
    np.testing.assert_allclose(mean, [smooth.mean(0)] * 3)
    np.testing.assert_allclose(variance, [smooth.var(0)] * 3, rtol=1e-5)


@pytest.mark.parametrize("n_rows", [80, 600], ids=["whole", "from the nearest samples"])
def test_predictions_are_those_of_gpflow_with_the_fitted_kernel(smooth, n_rows):
    samples, times = smooth[:n_rows].copy(), np.array([0.5, 40.25, n_rows - 20.5, n_rows + 1])
    samples[[3, 41], [0, 1]] = np.nan
    (segment,) = segments_of(samples)
    noiseless = gpflow.likelihoods.Gaussian(1e-13, variance_lower_bound=0)
    data = stack(np.arange(n_rows), samples - segment.mean)
    model = gpflow.models.GPR(data, segment.kernel.stacked(), likelihood=noiseless)
    mean, variance = model.predict_f(stack(times, np.ones((4, 2)))[0])
    found = segment.predict(times)
    np.testing.assert_allclose(found.mean, segment.mean + np.reshape(mean, (4, 2)), atol=1e-6)
    np.testing.assert_allclose(found.variance, np.reshape(variance, (4, 2)), atol=1e-6)


def test_a_fit_predicts_between_uneven_inputs():
    times = np.cumsum(np.random.default_rng(0).uniform(0.2, 1.8, 150))
    samples = 50 + draw(RBF(9, lengthscales=4) + White(0.09), times)
    hidden = np.arange(150) % 6 == 3
    (segment,) = segments_of(samples[~hidden], inputs=1.7e9 + times[~hidden])
    signal, noise = segment.kernel.kernels
    assert signal.lengthscales.numpy() == pytest.approx(4, rel=0.2)
    assert noise.variance.numpy() == pytest.approx(0.09, rel=0.35)
    mean, variance = segment.predict(1.7e9 + times[hidden])
    assert rms(mean - samples[hidden]) < 0.5
    assert 0.6 < rms((mean - samples[hidden]) / np.sqrt(variance)) < 1.5


def test_an_lmc_keeps_its_latents_and_ranks_and_predicts_one_channel_from_another(smooth):
    samples = smooth[:70, :1] * [1, -100] + np.random.default_rng(0).normal(size=(70, 2)) * [0, 20]
    truth, samples[30:45, 1] = samples[30:45, 1].copy(), np.nan
    (segment,) = segments_of(samples, kernel=LMC([RBF(), Matern32()], rank=1))
    # Each latent comes once more, for what the channels do not share in it.
    assert [type(latent) for latent in segment.kernel.kernels[:4]] == [RBF, Matern32] * 2
    assert [matrix.shape for matrix in segment.kernel.mixing[:4]] == [
        (2, 1),
        (2, 1),
        (2, 2),
        (2, 2),
    ]
    assert rms(segment.predict(np.arange(30, 45)).mean[:, 1] - truth) < 45


def test_any_kernel_with_many_outputs_can_be_put_in_the_datas_units():
    scales, noise, inputs = np.array([2.0, 30]), np.array([0.1, 5]), np.arange(4.0)[:, None]
    kernel = joint_kernel(SharedIndependent(RBF(), 2), scales, noise)
    expected = np.kron(RBF()(inputs), np.diag(scales**2)) + np.diag(np.tile(noise, 4))
    np.testing.assert_allclose(np.reshape(kernel.K(inputs), (8, 8)), expected)
    np.testing.assert_allclose(variances(kernel, inputs), expected.diagonal())


@pytest.mark.parametrize("preset", ["series", "eeg"])
@pytest.mark.parametrize("n_rows", [10, 300])
def test_a_constant_a_duplicated_and_an_empty_channel_spoil_no_other(smooth, preset, n_rows):
    wave = smooth[:n_rows, 0]
    samples = np.column_stack([wave, wave, np.full(n_rows, 7.0), np.full(n_rows, np.nan)])
    (segment,) = segments_of(samples, rate=RATE, preset=preset)
    mean, variance = segment.predict(np.arange(n_rows) / RATE)
    assert rms(mean[:, 0] - wave) < 0.6
    assert (variance[:, :2] > 0).all()
    np.testing.assert_allclose([mean[:, 2] - 7, variance[:, 2]], 0, atol=1e-12)
    assert np.isnan([*mean[:, 3], *variance[:, 3], segment.mean[3]]).all()


def test_a_channel_that_is_mostly_missing_costs_the_others_no_samples(smooth):
    samples = smooth.copy()
    samples[50:, 1] = np.nan
    (segment,) = segments_of(samples, kernel=Dirac())
    np.testing.assert_allclose(segment.mean, np.nanmean(samples, 0))
    np.testing.assert_allclose(np.diag(segment.kernel.covariance), np.nanvar(samples, 0), 1e-5)


@pytest.mark.parametrize("settings", [{}, {"preset": "eeg", "rank": 1}])
def test_of_many_channels_a_lost_one_is_predicted_from_the_others(smooth, settings):
    samples = smooth[:, :1] + 0.5 * np.random.default_rng(0).normal(size=(600, 30))
    truth, samples[300:330, 7] = samples[300:330, 7].copy(), np.nan
    (segment,) = segments_of(samples, rate=RATE, **settings)
    assert rms(segment.predict(np.arange(300, 330) / RATE).mean[:, 7] - truth) < 0.4 * rms(truth)


@pytest.mark.parametrize(
    ("make", "settings", "ranks"),
    [
        (lambda: LMC([RBF()], rank=1), {}, [1]),
        (lambda: "dirac", {"rank": 2}, [2]),
        (lambda: LMC([BandLimited(0.5, 3), BandLimited(3, 10)], rank=[1, 2]), {}, [1, 2]),
        (lambda: None, {"preset": "motion", "rank": 1}, [1] * 5),
    ],
)
def test_a_fit_has_the_rank_asked_for_and_each_channels_own_variance(make, settings, ranks):
    samples = draw(LMC([RBF(lengthscales=3)], mixing=[np.eye(3) + 0.5], noise=0.1), np.arange(400))
    (segment,) = segments_of(samples, rate=RATE, kernel=make(), **settings)
    matrices = segment.kernel.coregionalization()[: len(ranks)]
    assert [np.linalg.matrix_rank(matrix, hermitian=True) for matrix in matrices] == ranks
    np.testing.assert_allclose(variances(segment.kernel, np.zeros((1, 1))), samples.var(0), 0.3)


@pytest.mark.parametrize("preset", ["series", "motion"])
def test_gpflows_default_of_float32_changes_no_prediction_and_is_kept(smooth, preset):
    def forecast():
        return segments_of(smooth, rate=RATE, preset=preset)[0].predict([12.0])

    expected = forecast()
    with gpflow.config.as_context(gpflow.config.Config(float=np.float32)):
        np.testing.assert_allclose(forecast(), expected)
        assert gpflow.default_float() == np.float32


@pytest.mark.parametrize("points", ["soon", [np.nan], np.zeros((3, 2))])
def test_points_that_are_no_times_are_refused(smooth, points):
    with pytest.raises(InputError, match="times"):
        segments_of(smooth)[0].predict(points)
