"""GPflow in float64, whatever default the user's program has set."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from mogpcpd.engine.runtime import tf

# isort: split
from check_shapes import disable_check_shapes
from gpflow import config
from gpflow.base import Parameter
from gpflow.kernels import Kernel
from gpflow.utilities import deepcopy, positive
from tensorflow_probability import bijectors


@contextmanager
def double_precision() -> Iterator[None]:
    """It also leaves out the checks of shapes, which cost several times what a kernel does."""
    with config.as_context(replace(config.config(), float=np.float64)), disable_check_shapes():
        yield


@double_precision()
def in_double_precision(kernel: Kernel) -> Kernel:
    """The kernel, or a copy whose float32 parameters are float64."""
    narrow = [parameter for parameter in kernel.parameters if parameter.dtype == tf.float32]
    return deepcopy(kernel, {id(p): _widened(p) for p in narrow}) if narrow else kernel


def _widened(parameter: Parameter) -> Parameter:
    """A bijector is bound to its precision, so any constraint becomes plain positivity."""
    value = parameter.numpy().astype(np.float64)
    bounded = type(parameter.transform) is not bijectors.Identity and (value > 0).all()
    transform = positive(lower=0.0) if parameter.transform and bounded else None
    return Parameter(value, transform=transform, trainable=parameter.trainable)
