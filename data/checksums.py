"""A checksum of samples, by which a result or a review knows its recording again."""

import zlib

import numpy as np


def checksum_of_samples(samples: np.ndarray, before: int = 0) -> int:
    """`before` is that of the samples so far."""
    # Single precision, since another machine may round a scaled value otherwise.
    with np.errstate(over="ignore"):
        return zlib.crc32(np.nan_to_num(samples.astype("<f4")).tobytes(), before)
