"""Fitting the score's weights: a penalized logistic regression with one hidden layer."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from mogpcpd.seizures.weights import Weights

from .examples import Examples

THRESHOLD = 3.5
"""The log odds that are the score 0. They were chosen on the curve with people left out."""
UNSEEN = 0.2
"""The share of a seizure's seconds that may look like background, and so must not pull the fit."""
OUTPUT_PENALTY = 0.3
ITERATIONS = 100


def fit(examples: Examples, n_units: int, penalty: float) -> Weights:
    """From nothing. The `penalty` is on the squares of the weights of standardized features."""
    random = np.random.default_rng(0)
    start = Weights(
        inputs=random.normal(0, 0.1, (examples.features.shape[1], n_units)),
        biases=np.zeros(n_units),
        outputs=0.5 * (-1.0) ** np.arange(n_units),
        offset=-THRESHOLD,
    )
    return _descend(examples, _flat(start), 0 * _flat(start), penalty, 0.0)


def refit(examples: Examples, prior: Weights, penalty: float) -> Weights:
    """From the `prior`, with the `penalty` on every step away from it."""
    if not len(examples.weights):
        return prior
    mean, scale = _moments(examples)
    standard = Weights(
        prior.inputs * scale[:, None],
        prior.biases + mean @ prior.inputs,
        prior.outputs,
        prior.offset,
    )
    moved = _descend(examples, _flat(standard), _flat(standard), penalty, 0.1)
    return replace(moved, share=prior.share, level=prior.level)


def loss(
    values: np.ndarray, features: np.ndarray, weights: np.ndarray, support: np.ndarray | float = 0.0
) -> tuple[float, np.ndarray]:
    """The weighted negative log likelihood of flattened weights, and its gradient."""
    net = _shaped(values.astype(features.dtype), features.shape[1])
    units = np.tanh(features @ net.inputs + net.biases)
    scores = (units @ net.outputs).astype(float) + net.offset + support + THRESHOLD
    chance, ictal = expit(scores), weights > 0
    seen = UNSEEN + (1 - UNSEEN) * chance
    losses = np.where(ictal, -np.log(seen), np.logaddexp(0, scores))
    slopes = np.where(ictal, (UNSEEN - 1) * chance * (1 - chance) / seen, chance)
    slopes = (np.abs(weights) * slopes).astype(features.dtype)
    inner = slopes[:, None] * net.outputs * (1 - units**2)
    gradient = Weights(features.T @ inner, inner.sum(0), slopes @ units, slopes.sum(dtype=float))
    return float(np.abs(weights) @ losses), _flat(gradient)


def _descend(
    examples: Examples, start: np.ndarray, centre: np.ndarray, penalty: float, of_biases: float
) -> Weights:
    mean, scale = _moments(examples)
    features = ((examples.features - mean) / scale).astype(np.float32)
    ones = _shaped(np.ones_like(start), len(mean))
    penalties = penalty * _flat(
        Weights(ones.inputs, of_biases * ones.biases, OUTPUT_PENALTY * ones.outputs, of_biases)
    )

    def objective(values: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = loss(values, features, examples.weights, examples.support)
        pull = penalties * (values - centre)
        return value + pull @ (values - centre) / 2, gradient + pull

    found = minimize(objective, start, jac=True, method="L-BFGS-B", options={"maxiter": ITERATIONS})
    net = _shaped(found.x, len(mean))
    inputs = net.inputs / scale[:, None]
    return Weights(inputs, net.biases - mean @ inputs, net.outputs, net.offset)


def _moments(examples: Examples) -> tuple[np.ndarray, np.ndarray]:
    return examples.features.mean(0, float), examples.features.std(0, float) + 0.02


def _flat(weights: Weights) -> np.ndarray:
    return np.r_[weights.inputs.ravel(), weights.biases, weights.outputs, weights.offset].astype(
        float
    )


def _shaped(values: np.ndarray, n_features: int) -> Weights:
    rows = values[:-1].reshape(n_features + 2, -1)
    return Weights(rows[:-2], rows[-2], rows[-1], float(values[-1]))
