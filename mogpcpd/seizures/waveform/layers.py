"""The network as TensorFlow operations: causal convolutions, their autocorrelations, and a head."""

import hashlib
import math
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from mogpcpd.engine.cache.function import cached
from mogpcpd.engine.cache.keys import key_of
from mogpcpd.engine.runtime import tf

from .network import CONVOLUTIONS, LAGS, N_ENVELOPES, N_RHYTHM, N_WAVES, SPANS, shapes

Tensors = Mapping[str, tf.Tensor]
LARGEST = 20.0
"""In units of the recent level."""
CENTRING = 4
"""The seconds whose mean is taken out before an autocorrelation."""


class Memory:
    """What the layers need of the seconds before, which they ask for in a fixed order."""

    def __init__(self, past: tf.Tensor | None = None) -> None:
        self._past, self._offset = past, 0
        self._kept: list[tf.Tensor] = []

    def extend(self, values: tf.Tensor, count: int, axis: int = 0) -> tf.Tensor:
        """The values, led by the `count` that came before them. With no past, those are 0."""
        shape = [count if at == axis else size for at, size in enumerate(values.shape)]
        start, self._offset = self._offset, self._offset + math.prod(shape)
        before = tf.zeros(shape) if self._past is None else self._past[start : self._offset]
        joined = tf.concat([tf.reshape(before, shape), values], axis)
        self._kept.append(joined[(slice(None),) * axis + (slice(-count, None),)])
        return joined

    def flat(self) -> tf.Tensor:
        """The past of the seconds that follow."""
        return tf.concat([tf.reshape(kept, [-1]) for kept in self._kept], 0)


def memory_size(n_channels: int) -> int:
    widths = [_block(x.length, x.stride) // x.stride * x.n_maps for x in CONVOLUTIONS]
    n_pulses, first = N_WAVES + N_ENVELOPES, CONVOLUTIONS[0]
    return n_channels * (
        sum(widths)
        + _block(first.length, first.stride) // first.stride * N_WAVES
        + (CENTRING - 1) * (n_pulses + 1)
        + LAGS * n_pulses
        + (SPANS[1] - 1) * (LAGS + 1) * n_pulses
        + (SPANS[-1] - 1) * (CONVOLUTIONS[-1].n_maps + N_RHYTHM + 1)
    )


@lru_cache(maxsize=32)
def compiled(page_shape: tuple[int, int, int]) -> Any:
    """From the flat weights, a page and its past to `log_odds` and the next page's past."""

    def hear(flat: tf.Tensor, page: tf.Tensor, past: tf.Tensor) -> list[tf.Tensor]:
        memory = Memory(past)
        return [log_odds(named(flat), page, memory), memory.flat()]

    def trace() -> Any:
        sizes = [sum(map(math.prod, shapes().values()))], page_shape, [memory_size(page_shape[1])]
        function = tf.function(hear, autograph=False, jit_compile=True)
        return function.get_concrete_function(*map(tf.TensorSpec, sizes))

    code = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    key = key_of(hashlib.sha256(code).hexdigest(), page_shape)
    return cached(key, trace)


def named(flat: tf.Tensor) -> Tensors:
    parts = tf.split(flat, [math.prod(shape) for shape in shapes().values()])
    return {
        name: tf.reshape(x, size) for (name, size), x in zip(shapes().items(), parts, strict=True)
    }


def log_odds(weights: Tensors, traces: tf.Tensor, memory: Memory) -> tf.Tensor:
    """[second, channel, output] of scaled traces [second, channel, RATE], which are 0 if missing.

    No second depends on a later one, or on more than `CONTEXT` earlier ones.
    """
    n_seconds, n_channels, _ = traces.shape
    seen = tf.sign(tf.reduce_max(tf.abs(traces), 2, keepdims=True))
    # Compressed, so that one wild sample cannot drown the rest.
    signal = tf.clip_by_value(tf.transpose(traces, [1, 0, 2]), -LARGEST, LARGEST)
    signal *= tf.math.rsqrt(1 + tf.abs(signal))
    # A missing second gives 0, just as the time before the first does.
    mask = tf.transpose(seen, [1, 0, 2])
    layers = [signal]
    for number, layer in enumerate(CONVOLUTIONS):
        kernel, bias = weights[f"convolution {number}"], weights[f"convolution {number} bias"]
        layers.append(tf.nn.relu(_convolve(layers[-1], kernel, bias, layer.stride, memory)) * mask)
    maps = layers[-1]

    # A mix of the first layer's maps is a convolution too, and much cheaper as one.
    kernel, bias = (
        tf.tensordot(weights[f"convolution 0{x}"], weights["waves"], 1) for x in ("", " bias")
    )
    waves = _convolve(signal, kernel, bias, CONVOLUTIONS[0].stride, memory) * mask
    mix = weights["envelopes"]
    envelopes = _rows(
        layers[1],
        tf.concat([tf.pad(mix, [[0, 0], x]) for x in ([0, N_ENVELOPES], [N_ENVELOPES, 0])], 0),
    )
    pulses = [
        tf.reshape(x, [n_channels, n_seconds, -1, n])
        for x, n in ((waves, N_WAVES), (envelopes, N_ENVELOPES))
    ]
    rhythm = _autocorrelation(tf.transpose(tf.concat(pulses, 3), [1, 2, 0, 3]), seen, memory)
    rhythm = tf.nn.relu(_dense(weights, "rhythm", rhythm))
    own = tf.concat([tf.transpose(maps, [1, 0, 2]), rhythm * seen, seen], 2)
    parts = zip(SPANS, tf.split(weights["hidden"], len(SPANS)), strict=True)
    own = memory.extend(own, SPANS[-1] - 1)
    hidden = tf.add_n(
        [_rows(_sums(own[SPANS[-1] - span :], span), matrix / span) for span, matrix in parts]
    )
    hidden = tf.reshape(tf.nn.relu(hidden + weights["hidden bias"]), [n_seconds, n_channels, -1])
    return _dense(weights, "output", hidden)


def _rows(values: tf.Tensor, matrix: tf.Tensor) -> tf.Tensor:
    """The values, cut into rows that fit the matrix, times the matrix."""
    return tf.reshape(values, [-1, matrix.shape[0]]) @ matrix


def _dense(weights: Tensors, name: str, values: tf.Tensor) -> tf.Tensor:
    rows = _rows(values, weights[name]) + weights[f"{name} bias"]
    return tf.reshape(rows, [*values.shape[:2], -1])


def _convolve(
    values: tf.Tensor, kernel: tf.Tensor, bias: tf.Tensor, stride: int, memory: Memory
) -> tf.Tensor:
    """Causally, of [channel, second, step x map].

    A block of steps meets only itself and the block before, so this is one product of matrices,
    which XLA runs twice as fast as its own convolution.
    """
    length, _, n_maps = kernel.shape
    block = _block(length, stride)
    shifted = [
        tf.pad(kernel, [[block + end - length, block - end], [0, 0], [0, 0]])
        for end in range(stride, block + 1, stride)
    ]
    width = len(shifted) * n_maps
    matrix = tf.concat(tf.unstack(tf.reshape(tf.concat(shifted, 2), [2, -1, width])), 1)
    both = tf.reshape(_rows(values, matrix), [values.shape[0], -1, 2 * width])
    maps = memory.extend(both[..., :width], 1, axis=1)[:, :-1] + both[..., width:]
    return tf.reshape(maps + tf.tile(bias, [len(shifted)]), [*values.shape[:2], -1])


def _block(length: int, stride: int) -> int:
    return stride if length <= 2 * stride else length


def _autocorrelation(pulses: tf.Tensor, seen: tf.Tensor, memory: Memory) -> tf.Tensor:
    """[second, channel, map x lag] of [second, step, channel, map], over the last `SPANS[1]` s."""
    n_seconds, n_steps, n_channels, n_maps = pulses.shape
    total, count = (
        _sums(memory.extend(x, CENTRING - 1), CENTRING) for x in (tf.reduce_mean(pulses, 1), seen)
    )
    means = total / tf.maximum(count, 1)
    centred = tf.reshape((pulses - means[:, None]) * seen[:, None], [-1, n_channels * n_maps])
    series = memory.extend(centred, LAGS)
    products = [series[LAGS:] * series[LAGS - lag : -lag or None] for lag in range(LAGS + 1)]
    by_second = [tf.reduce_sum(tf.reshape(x, [-1, n_steps, x.shape[1]]), 1) for x in products]
    sums = _sums(memory.extend(tf.stack(by_second, 1), SPANS[1] - 1), SPANS[1])
    correlations = tf.transpose(sums[:, 1:] / (sums[:, :1] + 1), [0, 2, 1])
    return tf.reshape(correlations, [n_seconds, n_channels, -1])


def _sums(values: tf.Tensor, span: int) -> tf.Tensor:
    """Of each run of `span` seconds, which is a power of two."""
    for step in (1 << power for power in range(span.bit_length() - 1)):
        values = values[step:] + values[:-step]
    return values
