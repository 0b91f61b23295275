"""A GPflow kernel as a pure function of one vector, so that a fit changes no variable."""

import copy
from collections.abc import Hashable
from typing import Any

import numpy as np
from gpflow.base import Parameter
from gpflow.kernels import Cosine, Kernel, Periodic
from gpflow.utilities import deepcopy
from tensorflow_probability import bijectors

from mogpcpd.engine.runtime import tf

# Keeps a logarithm that the data leave free from running to where its square overflows.
LOG_LIMIT = 40.0
# TensorFlow's own attributes of a module, which differ between equal kernels.
_BOOKKEEPING = ("_self_", "_scope_", "_name_scope")


class KernelFunction:
    """Holds a copy of the kernel. Equal kernels give equal functions, which share their graphs."""

    def __init__(self, kernel: Kernel) -> None:
        self._identity = _fingerprint(kernel)
        self.kernel = deepcopy(kernel)
        self._free = list(self.kernel.trainable_parameters)
        self._sizes = [int(np.prod(parameter.shape)) for parameter in self._free]
        self.start = np.concatenate([[], *(np.ravel(_encode(p)) for p in self._free)])
        lengthscales = [getattr(part, "lengthscales", None) for part in self._parts()]
        marks = [_is_positive(p) and any(p is x for x in lengthscales) for p in self._free]
        self.is_log_lengthscale = np.repeat(np.array(marks, bool), self._sizes)
        periods = [part.period for part in self._parts() if isinstance(part, Periodic)]
        periods += [part.lengthscales for part in self._parts() if isinstance(part, Cosine)]
        marks = [_is_positive(p) and any(p is x for x in periods) for p in self._free]
        self.is_log_period = np.repeat(np.array(marks, bool), self._sizes)
        places = [np.arange(size) if size > 1 else [-1] for size in self._sizes]
        self.dimension = np.concatenate([[], *places]).astype(np.int32)
        """For each entry its place within its parameter, or -1 for a scalar."""

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, KernelFunction) and self._identity == other._identity

    def __call__(self, vector: tf.Tensor) -> Kernel:
        """The kernel with tensors in place of its parameters."""
        replacements = {id(x): x for x in (*self.kernel.parameters, *self.kernel.variables)}
        replacements.update(zip(map(id, self._free), self._values(vector), strict=True))
        return copy.deepcopy(self.kernel, replacements)

    def fitted(self, vector: tf.Tensor) -> Kernel:
        """An ordinary kernel with these values."""
        kernel = deepcopy(self.kernel)
        for parameter, value in zip(kernel.trainable_parameters, self._values(vector), strict=True):
            parameter.assign(value)
        return kernel

    def _parts(self) -> list[tf.Module]:
        return [self.kernel, *self.kernel.submodules]

    def _values(self, vector: tf.Tensor) -> list[tf.Tensor]:
        edges = np.cumsum([0, *self._sizes])
        return [
            _decode(parameter, tf.reshape(vector[first:last], parameter.shape))
            for parameter, first, last in zip(self._free, edges[:-1], edges[1:], strict=True)
        ]


def _is_positive(parameter: Parameter) -> bool:
    """Whether a parameter is positive, and so is fitted by its logarithm, free of its units."""
    transform: Any = parameter.transform
    return type(transform) is bijectors.Softplus and transform.low is None


def _encode(parameter: Parameter) -> np.ndarray:
    if _is_positive(parameter):
        return np.log(parameter.numpy())
    return parameter.unconstrained_variable.numpy()


def _decode(parameter: Parameter, value: tf.Tensor) -> tf.Tensor:
    if _is_positive(parameter):
        return tf.exp(tf.clip_by_value(value, -LOG_LIMIT, LOG_LIMIT))
    return value if parameter.transform is None else parameter.transform.forward(value)


def _fingerprint(thing: Any) -> object:
    if isinstance(thing, Parameter):
        values = thing.numpy(), thing.unconstrained_variable.numpy()
        return type(thing.transform), thing.trainable, *map(_fingerprint, values)
    if isinstance(thing, np.ndarray | np.generic | tf.Tensor | tf.Variable):
        return np.shape(thing), np.asarray(thing).tobytes()
    if isinstance(thing, tf.Module):
        own = {k: v for k, v in vars(thing).items() if not k.startswith(_BOOKKEEPING)}
        return type(thing), _fingerprint(own)
    if isinstance(thing, dict):
        return _fingerprint(list(thing.items()))
    if isinstance(thing, list | tuple):
        return tuple(map(_fingerprint, thing))
    if isinstance(thing, slice):
        return repr(thing)
    # An object that cannot be compared is like no other.
    return thing if isinstance(thing, Hashable) else object()
