import gpflow
import numpy as np
import pytest
import tensorflow as tf
from gpflow import inducing_variables as inducing
from gpflow.kernels import RBF, Matern32
from scipy.stats import multivariate_normal

from mogpcpd.kernels import LMC, BandLimited, Delta, Dirac, stack

RANDOM = np.random.default_rng(0)
X = RANDOM.uniform(0, 5, (7, 1))
OTHER = np.concatenate([X[2:4], RANDOM.uniform(0, 5, (3, 1))])
MIXING = [RANDOM.normal(size=(3, rank)) for rank in (1, 2, 3)]
NOISE = np.array([0.1, 0.2, 0.3])


def three_latents():
    latents = [RBF(lengthscales=0.7), Matern32(variance=2.0), BandLimited(0.5, 2)]
    return LMC(latents, mixing=MIXING, noise=NOISE)


def plain_covariance(first, second):
    lag = np.abs(first - second.T)
    latents = [
        np.exp(-0.5 * (lag / 0.7) ** 2),
        2 * (1 + np.sqrt(3) * lag) * np.exp(-np.sqrt(3) * lag),
        np.sinc(1.5 * lag) * np.cos(2.5 * np.pi * lag),
    ]
    return sum(np.kron(k, w @ w.T) for k, w in zip(latents, MIXING, strict=True))


def flat(blocks):
    return np.reshape(blocks, (blocks.shape[0] * blocks.shape[1], -1))


def test_lmc_is_the_sum_of_kronecker_products_with_noise_on_each_observation():
    kernel = three_latents()
    own = plain_covariance(X, X) + np.diag(np.tile(NOISE, 7))
    np.testing.assert_allclose(flat(kernel.K(X)), own, atol=1e-9)
    np.testing.assert_allclose(flat(kernel.K(X, OTHER)), plain_covariance(X, OTHER), atol=1e-9)


def test_every_view_of_the_covariance_agrees_with_the_full_one():
    kernel = three_latents()
    full = kernel.K(X).numpy()
    np.testing.assert_allclose(kernel.K(X, full_output_cov=False), np.einsum("acbc->cab", full))
    np.testing.assert_allclose(kernel.K_diag(X), np.einsum("acad->acd", full))
    np.testing.assert_allclose(kernel.K_diag(X, False), np.einsum("acac->ac", full))


def test_batches_of_inputs_work_as_in_gpflow():
    kernel = three_latents()
    batch = np.stack([X, 2 * X])
    np.testing.assert_allclose(kernel.K(batch)[1], kernel.K(2 * X))
    np.testing.assert_allclose(kernel.K(batch, OTHER[None])[1, :, :, 0], kernel.K(2 * X, OTHER))
    rows = np.stack([stack(inputs, np.ones((7, 3)))[0] for inputs in batch])
    np.testing.assert_allclose(kernel.stacked()(rows)[1], flat(kernel.K(2 * X)))


def test_dirac_is_its_covariance_wherever_inputs_coincide():
    covariance = MIXING[1] @ MIXING[1].T
    kernel = Dirac(covariance=covariance)
    expected = np.kron(X == OTHER.T, covariance)
    np.testing.assert_allclose(flat(kernel.K(X, OTHER)), expected, atol=1e-12)
    np.testing.assert_allclose(kernel.covariance, covariance, atol=1e-12)
    np.testing.assert_array_equal(Delta()(np.array([[0.0, 1], [0, 2], [0, 1]]))[0], [1, 0, 1])


def test_band_limited_is_the_transform_of_a_flat_band():
    frequencies = 4 + 4 * (np.arange(20_000) + 0.5) / 20_000
    expected = 3 * np.cos(2 * np.pi * (X - X.T)[..., None] * frequencies).mean(axis=-1)
    np.testing.assert_allclose(BandLimited(4, 8, 3)(X), expected, atol=1e-6)


@pytest.mark.parametrize("dimensions", [1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_covariances_are_positive_semidefinite(seed, dimensions):
    random = np.random.default_rng(seed)
    inputs = random.normal(size=(30, dimensions))[random.integers(30, size=40)]
    for kernel in (three_latents(), Dirac(3), LMC(BandLimited(0, 1), 2, rank=1, noise=None)):
        assert np.linalg.eigvalsh(flat(kernel.K(inputs)))[0] > -1e-9


def test_exact_regression_gives_the_density_of_the_values_that_are_present():
    samples = np.random.default_rng(1).normal(size=(7, 3))
    samples[2, 1] = np.nan
    model = gpflow.models.GPR(stack(X, samples), three_latents().stacked(), noise_variance=0.5)
    present = ~np.isnan(samples.ravel())
    covariance = plain_covariance(X, X) + np.diag(np.tile(NOISE + 0.5, 7))
    known = covariance[present][:, present]
    expected = multivariate_normal(cov=known).logpdf(samples.ravel()[present])
    assert model.log_marginal_likelihood().numpy() == pytest.approx(expected)

    mean, variance = model.predict_y(np.array([[X[2, 0], 1]]))
    weights = np.linalg.solve(known, covariance[7, present])
    assert mean.numpy().item() == pytest.approx(weights @ samples.ravel()[present])
    assert variance.numpy().item() == pytest.approx(
        covariance[7, 7] - weights @ covariance[7, present]
    )


def test_a_sparse_variational_model_learns_that_two_channels_are_opposed():
    inputs = np.linspace(0, 6, 40)[:, None]
    samples = np.sin(inputs) * [1, -2] + 0.05 * np.random.default_rng(2).normal(size=(40, 2))
    kernel = LMC([RBF()], 2, noise=None)
    model = gpflow.models.SVGP(
        kernel,
        gpflow.likelihoods.Gaussian(0.01),
        inputs[::6].copy(),
        q_mu=np.zeros((14, 1)),
        q_sqrt=np.eye(14)[None],
    )
    loss = model.training_loss_closure((inputs, samples), compile=False)
    gpflow.optimizers.Scipy().minimize(loss, model.trainable_variables, options={"maxiter": 200})
    np.testing.assert_allclose(model.predict_f(inputs)[0], np.sin(inputs) * [1, -2], atol=0.15)
    assert kernel.coregionalization()[0, 0, 1] < 0


def shared_points(points, _):
    return inducing.SharedIndependentInducingVariables(inducing.InducingPoints(points))


def separate_points(points, count):
    each = [inducing.InducingPoints(points.copy()) for _ in range(count)]
    return inducing.SeparateIndependentInducingVariables(each)


@pytest.mark.parametrize("whiten", [True, False])
@pytest.mark.parametrize("make", [lambda points, _: points, shared_points, separate_points])
def test_svgp_takes_an_lmc_in_the_usual_way_and_matches_exact_regression(make, whiten):
    """With a point at every input and one latent, one natural gradient step is exact."""
    samples = np.random.default_rng(2).normal(size=(7, 3))
    kernel, likelihood = LMC([Matern32()], mixing=MIXING[:1], noise=None), gpflow.likelihoods
    model = gpflow.models.SVGP(
        kernel, likelihood.Gaussian(0.1), make(X.copy(), 1), num_latent_gps=1, whiten=whiten
    )
    loss = model.training_loss_closure((X, samples), compile=False)
    gpflow.optimizers.NaturalGradient(1.0).minimize(loss, [(model.q_mu, model.q_sqrt)])
    exact = gpflow.models.GPR(stack(X, samples), kernel.stacked(), noise_variance=0.1)
    assert float(-loss()) == pytest.approx(float(exact.log_marginal_likelihood()), abs=0.01)
    expected = exact.predict_f(stack(OTHER, np.ones((5, 3)))[0])
    for predict in (model.predict_f, model.posterior().predict_f):
        np.testing.assert_allclose(predict(OTHER), np.reshape(expected, (2, 5, 3)), atol=1e-3)


@pytest.mark.parametrize("full_cov", [False, True])
@pytest.mark.parametrize("full_output_cov", [False, True])
def test_an_untrained_svgp_predicts_the_prior_and_can_train_every_parameter(
    full_cov, full_output_cov
):
    kernel, shape = three_latents(), {"full_cov": full_cov, "full_output_cov": full_output_cov}
    model = gpflow.models.SVGP(
        kernel, gpflow.likelihoods.Gaussian(), separate_points(OTHER, 6), num_latent_gps=6
    )
    np.testing.assert_allclose(model.predict_f(X, **shape)[1], kernel(X, **shape), atol=1e-8)
    with tf.GradientTape() as tape:
        loss = model.training_loss((X, np.ones((7, 3))))
    assert all(np.any(slope) for slope in tape.gradient(loss, kernel.trainable_variables[:4]))


def test_svgp_with_too_few_latents_is_told_the_remedy():
    model = gpflow.models.SVGP(three_latents(), gpflow.likelihoods.Gaussian(), X.copy())
    with pytest.raises(ValueError, match=r"num_latent_gps=kernel\.num_latent_gps"):
        model.predict_f(X)


def test_gradients_are_finite_where_inputs_coincide():
    inputs = tf.Variable(X)
    with tf.GradientTape() as tape:
        total = tf.reduce_sum(BandLimited(1, 2)(inputs))
    assert np.isfinite(tape.gradient(total, inputs)).all()


def test_the_channel_count_can_wait_for_the_data():
    template = LMC([RBF(), Matern32()], rank=[1, 2])
    with pytest.raises(ValueError, match="n_channels"):
        template.K(X)
    kernel = template.with_channels(4)
    assert template.n_channels is None
    assert [np.linalg.matrix_rank(matrix) for matrix in kernel.coregionalization()] == [1, 2]
    np.testing.assert_allclose(Dirac().with_channels(3).covariance, np.eye(3), atol=1e-12)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LMC([]), "single-output"),
        (lambda: LMC([RBF]), "single-output"),
        (lambda: LMC([Dirac()]), "single-output"),
        (lambda: LMC([RBF()], rank=0), "rank"),
        (lambda: LMC([RBF()], 0), "n_channels"),
        (lambda: LMC([RBF()], 2, mixing=MIXING[:1]), "mixing"),
        (lambda: LMC([RBF()], 2, noise=NOISE), "noise"),
        (lambda: LMC([RBF()], noise=0), "noise=None"),
        (lambda: Dirac(2).with_channels(3), "2 channels"),
        (lambda: Dirac(covariance=[[1, 2], [2, 1]]), "semidefinite"),
        (lambda: BandLimited(8, 4), "low < high"),
    ],
)
def test_a_bad_argument_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("sizes", [(2, 2), (None, 2), (None, None)])
def test_a_sum_with_dirac_is_one_lmc_with_the_sum_of_their_covariances(sizes):
    inputs = np.arange(3.0)[:, None]
    parts = LMC([gpflow.kernels.Matern32()], sizes[0], rank=1), Dirac(sizes[1])
    total = (parts[0] + parts[1]).with_channels(2)
    assert [matrix.shape[1] for matrix in total.mixing] == [1, 2]
    assert total.noise.numpy() == pytest.approx([0.1, 0.1])
    if any(sizes):
        expected = sum(part.with_channels(2).K(inputs) for part in parts)
        np.testing.assert_allclose(total.K(inputs), expected)


def test_kernels_for_unlike_counts_of_channels_have_no_sum():
    with pytest.raises(ValueError, match="2 channels, and the other for 3"):
        Dirac(2) + Dirac(3)
