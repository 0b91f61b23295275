"""The least and greatest sample of each column of a picture, in one pass and bounded memory."""

from dataclasses import dataclass

import numpy as np

from mogpcpd.data import Recording
from mogpcpd.data.gaps import chunks_and_gaps, is_gap


@dataclass(frozen=True, kw_only=True)
class Envelope:
    centres: np.ndarray
    """[column], in samples from the first of the recording."""
    low: np.ndarray
    """[column, channel], NaN where a column holds no sample."""
    high: np.ndarray
    mean: np.ndarray
    width: int
    """Samples a column; the last may have fewer."""


def read_envelope(recording: Recording, span: tuple[int, int], columns: int) -> Envelope:
    """The envelope of the samples in `span`, in at most `columns` columns."""
    start, stop = span
    width = max(-(-(stop - start) // columns), 1)
    edges = np.arange(start, stop, width)
    shape = (len(edges), len(recording.channels))
    low, high = np.full(shape, np.nan), np.full(shape, np.nan)
    total, count = np.zeros(shape), np.zeros(shape)
    done = 0
    for chunk in chunks_and_gaps(recording, start, stop):
        if is_gap(chunk):
            done += len(chunk)
            continue
        rows = slice(done // width, (done + len(chunk) - 1) // width + 1)
        cuts = np.maximum(np.arange(rows.start, rows.stop) * width - done, 0)
        done += len(chunk)
        # Reducing along contiguous memory is several times faster.
        samples = filled = np.ascontiguousarray(chunk.T)
        present = np.isfinite(samples)
        if present.all():
            count[rows] += np.diff(cuts, append=len(chunk))[:, None]
        else:
            count[rows] += np.add.reduceat(present, cuts, axis=1, dtype=int).T
            samples, filled = np.where(present, samples, np.nan), np.where(present, samples, 0)
        total[rows] += np.add.reduceat(filled, cuts, axis=1).T
        low[rows] = np.fmin(low[rows], np.fmin.reduceat(samples, cuts, axis=1).T)
        high[rows] = np.fmax(high[rows], np.fmax.reduceat(samples, cuts, axis=1).T)
    return Envelope(
        centres=(edges + np.minimum(edges + width, stop) - 1) / 2,
        low=low,
        high=high,
        mean=total / np.where(count > 0, count, np.nan),
        width=width,
    )
