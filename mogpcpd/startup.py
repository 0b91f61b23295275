"""TensorFlow, started quickly and without its noise. The environment is left as it was."""

import gc
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

EXECUTABLES = "ram://mogpcpd"
"""Where XLA leaves what it compiles, and looks first. It is in memory, because XLA fails on a
damaged file or a full disk. `cache` copies its files from and to the disk."""
_WANTED = {
    # The older code generator compiles our loops in 60% of the time, and they run no slower.
    # A loop that touches fewer bytes than this becomes one kernel, which halves the presets' time.
    # The RBF grid's loop must stay above it: as one kernel it is four times as slow.
    "XLA_FLAGS": "--xla_cpu_use_fusion_emitters=false "
    "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=48000000",
    "TF_XLA_FLAGS": f"--tf_xla_persistent_cache_directory={EXECUTABLES} "
    "--tf_xla_persistent_cache_device_types=CPU",
    "TF_CPP_MIN_LOG_LEVEL": "3",
}
XLA_FLAGS = [os.environ.get(name, _WANTED[name]) for name in ("XLA_FLAGS", "TF_XLA_FLAGS")]
"""Those in force, unless the program had already used XLA."""


@contextmanager
def held_back_stderr() -> Iterator[None]:
    """Hold back what native code writes to standard error, and show it only on a failure.

    Some lines come before TensorFlow reads its log level, so no setting silences them.
    """
    try:
        original = os.dup(2)
    except OSError:  # a windowed program has no standard error
        yield
        return
    with tempfile.TemporaryFile() as held:
        if sys.stderr:
            sys.stderr.flush()
        os.dup2(held.fileno(), 2)
        try:
            yield
        except Exception:
            held.seek(0)
            os.write(original, held.read())
            raise
        finally:
            os.dup2(original, 2)
            os.close(original)


@contextmanager
def _our_variables() -> Iterator[None]:
    """Set those of `_WANTED` that the program has not set its own way.

    They are then taken back, with those that TensorFlow sets itself: JAX and every child process
    would read them too.
    """
    before = dict(os.environ)
    os.environ.update({name: value for name, value in _WANTED.items() if name not in before})
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update({k: v for k, v in before.items() if os.environ.get(k) != v})


@contextmanager
def _without_collections() -> Iterator[None]:
    """Pause the garbage collector, which would find nothing and take a quarter of the import."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


@contextmanager
def _without_keras() -> Iterator[None]:
    """Keep TensorFlow from loading Keras, and with it pandas and pyplot, until a program asks.

    Only the module that it loads is hidden: it must still find Keras to set up `tensorflow.keras`.
    """
    if "keras" in sys.modules:
        yield
        return
    modules: dict[str, Any] = sys.modules
    modules["keras.src.optimizers"] = None
    try:
        yield
    finally:
        del modules["keras.src.optimizers"]


def _ask_for_memory_growth() -> None:
    """Have TensorFlow take a GPU's memory as it is needed, and not all of it at its start.

    A choice that the user has made stands, and so does a runtime that has already started.
    """
    gpus, config = tf.config.list_physical_devices("GPU"), tf.config.experimental
    chosen = "TF_FORCE_GPU_ALLOW_GROWTH" in os.environ or any(
        config.get_memory_growth(gpu) is not None or tf.config.get_logical_device_configuration(gpu)
        for gpu in gpus
    )
    with suppress(RuntimeError):
        for gpu in () if chosen else gpus:
            config.set_memory_growth(gpu, True)


def start_runtime() -> None:
    """Have XLA read its flags. The import leaves this out, since it fixes devices and threads."""
    with held_back_stderr(), _our_variables():
        _ask_for_memory_growth()
        with tf.device("cpu"):
            tf.function(lambda x: -x, jit_compile=True, autograph=False)(tf.constant(0.0))


with held_back_stderr(), _without_collections(), _our_variables(), _without_keras():
    import tensorflow as tf

    # This reads TF_XLA_FLAGS, which a program's first operation would otherwise find unset.
    tf.config.list_physical_devices()

__all__ = ["EXECUTABLES", "XLA_FLAGS", "held_back_stderr", "start_runtime", "tf"]
