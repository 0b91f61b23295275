"""TensorFlow with its runtime started, the choice of device, and arrays that it reads in place."""

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.startup import held_back_stderr, start_runtime, tf

__all__ = ["choose_device", "shareable", "shared", "tf"]
_ALIGNMENT = 64

start_runtime()


def choose_device(name: str | None) -> str:
    """TensorFlow's name for "cpu", "gpu" or "gpu:1". With None, a GPU where there is one."""
    with held_back_stderr():
        present = [
            d.name.removeprefix("/device:").lower() for d in tf.config.list_logical_devices()
        ]
    if name is None:
        name = "gpu" if "gpu:0" in present else "cpu"
    wanted = str(name).lower().removeprefix("/").removeprefix("device:")
    wanted += "" if ":" in wanted else ":0"
    if wanted not in present:
        raise InputError(f"TensorFlow sees no device {name!r}. Choose from: {', '.join(present)}.")
    return f"/device:{wanted.upper()}"


def shareable(values: np.ndarray) -> np.ndarray:
    """A float64 copy that is aligned as TensorFlow's own tensors are."""
    memory = np.empty(8 * values.size + _ALIGNMENT, np.uint8)
    aligned: np.ndarray = np.ndarray(
        values.shape, np.float64, memory, -memory.ctypes.data % _ALIGNMENT
    )
    aligned[...] = values
    return aligned


def shared(values: np.ndarray) -> tf.Tensor:
    """A `shareable` array as a tensor, with no copy. It must not change while that is in use."""
    if values.ctypes.data % _ALIGNMENT:  # as after a deep copy
        return tf.constant(values)
    return tf.experimental.dlpack.from_dlpack(values.__dlpack__())
