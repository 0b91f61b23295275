"""Handing samples to TensorFlow without allocating memory."""

import numpy as np

from .runtime import tf

ALIGNMENT = 64


class Staging:
    """One aligned buffer, which each call overwrites.

    `tf.constant` copies twice into fresh pages, which costs as much as a Fourier transform.
    """

    def __init__(self) -> None:
        self._buffer = np.empty(0)

    def join(self, *parts: np.ndarray) -> np.ndarray:
        """Float64 parts [time, columns], one after the other."""
        shape = sum(map(len, parts)), parts[0].shape[1]
        size = shape[0] * shape[1]
        if len(self._buffer) < size + ALIGNMENT:
            self._buffer = np.empty(size + ALIGNMENT)
        skipped = -self._buffer.ctypes.data % ALIGNMENT // self._buffer.itemsize
        return np.concatenate(parts, out=self._buffer[skipped : skipped + size].reshape(shape))


def borrow(joined: np.ndarray) -> tf.Tensor:
    """A tensor on the memory that `Staging.join` returned."""
    return tf.experimental.dlpack.from_dlpack(joined.__dlpack__())
