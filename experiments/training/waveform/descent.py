"""Fitting the network's weights to a teacher's lessons, with Adam."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mogpcpd.engine.runtime import tf
from mogpcpd.seizures.waveform.layers import Memory, log_odds, named
from mogpcpd.seizures.waveform.network import shapes

from .lessons import Teacher

BATCH = 64
LEARNING_RATE, WARM_UP, DECAY = 4e-3, 100, 0.02
MOMENTUM, MEMORY = 0.9, 0.99
FALSE_ALARM = 2.0
"""What a second of background weighs, beside one of a seizure."""


def fit_network(
    teacher: Teacher, n_steps: int, tell: Callable[[float], None]
) -> dict[str, np.ndarray]:
    """From random weights. `tell` is given each step's loss."""
    flat = np.concatenate([_initial(*item, teacher.random).ravel() for item in shapes().items()])

    mean, square = np.zeros((2, len(flat)))
    with ThreadPoolExecutor(1) as drawing:
        batch = teacher.batch(BATCH)
        for step in range(1, n_steps + 1):
            coming = drawing.submit(teacher.batch, BATCH)
            inputs = map(tf.constant, (flat.astype(np.float32), batch.traces, batch.answers))
            loss, gradient, chances = (each.numpy() for each in _slope(*inputs))
            mean += (1 - MOMENTUM) * (gradient - mean)
            square += (1 - MEMORY) * (gradient**2 - square)
            direction = mean / (1 - MOMENTUM**step) / (np.sqrt(square / (1 - MEMORY**step)) + 1e-8)
            rate = LEARNING_RATE * min(step / WARM_UP, 1) * (1 + np.cos(np.pi * step / n_steps)) / 2
            flat -= rate * (direction + DECAY * flat)
            # The teacher hears of its lessons between two draws, so that a seed gives one result.
            taught, batch = batch, coming.result()
            teacher.note(taught, chances)
            tell(float(loss))
    return {name: part.numpy() for name, part in named(tf.constant(flat, tf.float32)).items()}


@tf.function(autograph=False, jit_compile=True)
def _slope(values: tf.Tensor, traces: tf.Tensor, answers: tf.Tensor) -> list[tf.Tensor]:
    """The loss, its gradient, and the network's chances."""
    with tf.GradientTape() as tape:
        tape.watch(values)
        by_second = tf.transpose(traces, [1, 0, 2])
        odds = tf.transpose(log_odds(named(values), by_second, Memory()), [1, 0, 2])
        weights = tf.where(answers > 0, answers, -FALSE_ALARM * answers)
        loss = tf.reduce_mean(weights * tf.nn.softplus(-tf.sign(answers) * odds))
    return [loss, tf.clip_by_norm(tape.gradient(loss, values), 1), tf.sigmoid(odds)]


def _initial(name: str, size: tuple[int, ...], random: np.random.Generator) -> np.ndarray:
    if name.endswith("bias"):
        return np.zeros(size)
    return random.normal(0, np.sqrt(2 / np.prod(size[:-1])), size)
