"""The matrices B_q, once the latents' shapes are known.

A basis in which the latents' matrices are nearly diagonal turns samples into coefficients that are
nearly independent, as Fourier's are on a regular clock. Each has the covariance sum over q of
s_q B_q across the channels. Their likelihood is maximized by the MM algorithm for multivariate
variance components.
"""

import numpy as np
from scipy.linalg import eigh, null_space

ITERATIONS = 60
RIDGE = 1e-6
"""The least noise, as a share of a channel's own."""


def coefficients(matrices: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of complete samples [..., sample, channel], under weighted matrices [latent, sample, sample].

    Returns the latents' shares s [coefficient, latent], and the coefficients [..., coefficient,
    channel], each scaled to a variance of 1 under the kernel. None depends on the mean.
    """
    contrasts = null_space(np.ones((1, matrices.shape[-1])))
    matrices = contrasts.T @ matrices @ contrasts
    # Unlike weights keep apart the latents' own directions, though they be equally strong.
    apart = np.tensordot(16.0 ** -np.arange(len(matrices)), matrices, 1)
    basis = eigh(apart, matrices.sum(0))[1]
    shares = np.maximum(np.einsum("qsk,sk->kq", matrices @ basis, basis), 0)
    return shares, (contrasts @ basis).T @ samples


def best_matrices(shares: np.ndarray, values: np.ndarray) -> np.ndarray:
    """[latent, channel, channel], from what `coefficients` gives.

    The noise is a latent like any other. Were it held to a diagonal, noise that the channels do
    share would be taken for signal.
    """
    (n_values, size), identity = values.shape, np.eye(values.shape[1])
    scale = np.sqrt(np.mean(values**2, 0))
    values = values / np.where(scale > 0, scale, 1)
    # Coefficients with like shares are summed, so that a step costs little however many they are.
    group = np.unique(np.round(np.log2(shares + 1e-4)), axis=0, return_inverse=True)[1]
    members = [group == number for number in range(group.max() + 1)]
    counts = np.array([own.sum() for own in members], float)
    shares = np.array([shares[own].mean(0) for own in members])
    scatter = np.array([values[own].T @ values[own] for own in members]) / counts[:, None, None]
    # Few coefficients of many channels would give a singular fit.
    doubt = max(min(size / n_values, 1) ** 2 / 2, RIDGE)
    scatter = (1 - doubt) * scatter + doubt * identity
    matrices = np.array([np.tensordot(counts / n_values, scatter, 1)] * shares.shape[1])
    for _ in range(ITERATIONS):
        inverse = np.linalg.inv(np.tensordot(shares, matrices, 1) + 1e-12 * identity)
        weights = (counts[:, None] * shares).T + 1e-12
        expected = np.tensordot(weights, inverse, 1)
        seen = np.tensordot(weights, inverse @ scatter @ inverse, 1)
        root, back = _power(expected, 0.5), _power(expected, -0.5)
        matrices = back @ _power(root @ matrices @ seen @ matrices @ root, 0.5) @ back
    return matrices * np.outer(scale, scale)


def _power(symmetric: np.ndarray, power: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(symmetric)
    values = np.maximum(values, 1e-18 * values[..., -1:] + 1e-300)
    return vectors * values[..., None, :] ** power @ vectors.swapaxes(-1, -2)
