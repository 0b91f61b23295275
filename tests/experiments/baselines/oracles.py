"""Slow, obvious twins of the run-length recursion."""

from functools import cache
from itertools import pairwise, product

import numpy as np
from scipy.special import logsumexp
from scipy.stats import multivariate_t


def enumerate_segmentations(length, hazard, log_evidence):
    """The posterior of the last segment's start, and the likeliest cuts, from all 2^(n-1).

    `log_evidence(start, stop)` gives one value for each model.
    """
    log_evidence = cache(log_evidence)
    by_last_start, best = np.full(length, -np.inf), (-np.inf, [])
    for flags in product([False, True], repeat=length - 1):
        cuts = (np.flatnonzero(flags) + 1).tolist()
        prior = len(cuts) * np.log(hazard) + (length - 1 - len(cuts)) * np.log1p(-hazard)
        edges = [0, *cuts, length]
        models = np.array([log_evidence(*segment) for segment in pairwise(edges)])
        models -= np.log(models.shape[1])
        total = prior + np.logaddexp.reduce(models, axis=1).sum()
        by_last_start[edges[-2]] = np.logaddexp(by_last_start[edges[-2]], total)
        best = max(best, (prior + models.max(axis=1).sum(), cuts))
    return np.exp(by_last_start - logsumexp(by_last_start)), best[1]


def student_evidence(values, covariance, scale=1.0):
    """log p(values) for a Gaussian whose scale has an inverse-gamma prior of shape 1."""
    return multivariate_t(shape=scale * covariance, df=2).logpdf(values)


def posterior_of_starts(runs, length):
    return np.bincount(runs.starts.ravel(), np.exp(runs.log_posterior).ravel(), length)
