"""Samples in about a byte each, as text that `unpack` in samples.js reads."""

import base64
import zlib
from typing import Any

import numpy as np

MISSING = -(2**15)


def pack(samples: np.ndarray, *, coarse: list[bool]) -> dict[str, Any]:
    """Round [time, trace] to steps that the eye cannot tell, then compress the differences.

    A `coarse` trace is drawn small, so its step follows its usual amplitude and not its peak.
    """
    codes = np.full(samples.T.shape, MISSING, dtype=np.int16)
    offsets, steps = [], []
    for row, column, small in zip(codes, samples.T, coarse, strict=True):
        present = np.isfinite(column)
        values = column[present] if present.any() else np.zeros(1)
        offset = float(np.median(values))
        quiet, peak = np.quantile(np.abs(values - offset), [0.25, 1])
        step = float(max(quiet / (8 if small else 200), peak / 32000)) or 1.0
        row[present] = np.rint((column[present] - offset) / step)
        offsets.append(offset)
        steps.append(step)
    differences = np.diff(codes.ravel(), prepend=np.int16(0))
    # With the sign in the lowest bit, the high bytes are nearly all zero, and go apart.
    folded = ((differences << 1) ^ (differences >> 15)).astype("<u2")
    planes = folded.view(np.uint8).reshape(-1, 2).T.tobytes()
    compressor = zlib.compressobj(strategy=zlib.Z_RLE)
    data = base64.b64encode(compressor.compress(planes) + compressor.flush()).decode()
    return {"count": len(samples), "offsets": offsets, "steps": steps, "data": data}
