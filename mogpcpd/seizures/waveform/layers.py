"""The network as TensorFlow operations: causal convolutions, their autocorrelations, and a head."""

import hashlib
import math
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from mogpcpd.engine.cache.function import CachedFunction
from mogpcpd.engine.cache.keys import key_of
from mogpcpd.engine.runtime import tf

from .network import CONVOLUTIONS, LAGS, N_ENVELOPES, N_WAVES, SPANS, shapes

Tensors = Mapping[str, tf.Tensor]
LARGEST = 20.0
"""In units of the recent level."""
CENTRING = 4
"""The seconds whose mean is taken out before an autocorrelation."""


@lru_cache(maxsize=32)
def compiled(page_shape: tuple[int, int, int]) -> Any:
    """`log_odds` as a function of the flat weights and a page."""

    def hear(flat: tf.Tensor, page: tf.Tensor) -> list[tf.Tensor]:
        return [log_odds(named(flat), page)]

    def trace() -> Any:
        specs = tf.TensorSpec([sum(map(math.prod, shapes().values()))]), tf.TensorSpec(page_shape)
        return tf.function(hear, autograph=False, jit_compile=True).get_concrete_function(*specs)

    code = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    key = key_of(hashlib.sha256(code).hexdigest(), page_shape)
    return CachedFunction(key, trace) if key else trace()


def named(flat: tf.Tensor) -> Tensors:
    parts = tf.split(flat, [math.prod(shape) for shape in shapes().values()])
    return {
        name: tf.reshape(x, size) for (name, size), x in zip(shapes().items(), parts, strict=True)
    }


def log_odds(weights: Tensors, traces: tf.Tensor) -> tf.Tensor:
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
        layers.append(tf.nn.relu(_convolve(layers[-1], kernel, bias, layer.stride)) * mask)
    maps = layers[-1]

    # A mix of the first layer's maps is a convolution too, and much cheaper as one.
    kernel, bias = (
        tf.tensordot(weights[f"convolution 0{x}"], weights["waves"], 1) for x in ("", " bias")
    )
    waves = _convolve(signal, kernel, bias, CONVOLUTIONS[0].stride) * mask
    mix = weights["envelopes"]
    envelopes = _rows(
        layers[1],
        tf.concat([tf.pad(mix, [[0, 0], x]) for x in ([0, N_ENVELOPES], [N_ENVELOPES, 0])], 0),
    )
    pulses = [
        tf.reshape(x, [n_channels, n_seconds, -1, n])
        for x, n in ((waves, N_WAVES), (envelopes, N_ENVELOPES))
    ]
    rhythm = _autocorrelation(tf.transpose(tf.concat(pulses, 3), [1, 2, 0, 3]), seen)
    rhythm = tf.nn.relu(_dense(weights, "rhythm", rhythm))
    own = tf.concat([tf.transpose(maps, [1, 0, 2]), rhythm * seen, seen], 2)
    parts = zip(SPANS, tf.split(weights["hidden"], len(SPANS)), strict=True)
    hidden = tf.add_n([_rows(_moving_sum(own, span), matrix / span) for span, matrix in parts])
    hidden = tf.reshape(tf.nn.relu(hidden + weights["hidden bias"]), [n_seconds, n_channels, -1])
    return _dense(weights, "output", hidden)


def _rows(values: tf.Tensor, matrix: tf.Tensor) -> tf.Tensor:
    """The values, cut into rows that fit the matrix, times the matrix."""
    return tf.reshape(values, [-1, matrix.shape[0]]) @ matrix


def _dense(weights: Tensors, name: str, values: tf.Tensor) -> tf.Tensor:
    rows = _rows(values, weights[name]) + weights[f"{name} bias"]
    return tf.reshape(rows, [*values.shape[:2], -1])


def _convolve(values: tf.Tensor, kernel: tf.Tensor, bias: tf.Tensor, stride: int) -> tf.Tensor:
    """Causally, of [channel, second, step x map].

    A block of steps meets only itself and the block before, so this is one product of matrices,
    which XLA runs twice as fast as its own convolution.
    """
    length, _, n_maps = kernel.shape
    block = stride if length <= 2 * stride else length
    shifted = [
        tf.pad(kernel, [[block + end - length, block - end], [0, 0], [0, 0]])
        for end in range(stride, block + 1, stride)
    ]
    width = len(shifted) * n_maps
    matrix = tf.concat(tf.unstack(tf.reshape(tf.concat(shifted, 2), [2, -1, width])), 1)
    both = tf.reshape(_rows(values, matrix), [values.shape[0], -1, 2 * width])
    maps = tf.pad(both[:, :-1, :width], [[0, 0], [1, 0], [0, 0]]) + both[..., width:]
    return tf.reshape(maps + tf.tile(bias, [len(shifted)]), [*values.shape[:2], -1])


def _autocorrelation(pulses: tf.Tensor, seen: tf.Tensor) -> tf.Tensor:
    """[second, channel, map x lag] of [second, step, channel, map], over the last `SPANS[1]` s."""
    n_seconds, n_steps, n_channels, n_maps = pulses.shape
    means = _moving_sum(tf.reduce_mean(pulses, 1), CENTRING) / tf.maximum(
        _moving_sum(seen, CENTRING), 1
    )
    centred = tf.reshape((pulses - means[:, None]) * seen[:, None], [-1, n_channels * n_maps])
    # The moving sum's seconds of zeros come first, and so XLA makes the series only once.
    series = tf.pad(centred, [[LAGS + (SPANS[1] - 1) * n_steps, 0], [0, 0]])
    products = [series[LAGS:] * series[LAGS - lag : -lag or None] for lag in range(LAGS + 1)]
    by_second = [tf.reduce_sum(tf.reshape(x, [-1, n_steps, x.shape[1]]), 1) for x in products]
    sums = _whole_sums(tf.stack(by_second, 1), SPANS[1])
    correlations = tf.transpose(sums[:, 1:] / (sums[:, :1] + 1), [0, 2, 1])
    return tf.reshape(correlations, [n_seconds, n_channels, -1])


def _moving_sum(values: tf.Tensor, span: int) -> tf.Tensor:
    """Over the last `span` seconds of [second, ...]."""
    return _whole_sums(tf.pad(values, [[span - 1, 0]] + [[0, 0]] * (len(values.shape) - 1)), span)


def _whole_sums(values: tf.Tensor, span: int) -> tf.Tensor:
    """Of each run of `span` seconds, which is a power of two."""
    for step in (1 << power for power in range(span.bit_length() - 1)):
        values = values[step:] + values[:-step]
    return values
