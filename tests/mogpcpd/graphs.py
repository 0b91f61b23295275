"""Whether a traced graph could run on a GPU, judged on a machine that may have none."""

from functools import cache

import pytest
from tensorflow.python.framework import op_def_registry
from tensorflow.python.framework.kernels import get_registered_kernels_for_op

from mogpcpd.engine.cache.function import CachedFunction
from mogpcpd.engine.runtime import tf


def ops_without_gpu_kernel(function):
    """Such as ["Rank(T=string)"], from the graph and from every loop, branch and call in it."""
    if not tf.test.is_built_with_gpu_support():
        pytest.skip("this build of TensorFlow registers no GPU kernels")
    if isinstance(function, CachedFunction):
        graph = tf.compat.v1.GraphDef(library=function.library)
    else:
        graph = function.graph.as_graph_def()
    nodes = [*graph.node, *(node for body in graph.library.function for node in body.node_def)]
    return sorted({_signature(node) for node in nodes if not _has_gpu_kernel(node)})


def _has_gpu_kernel(node):
    return any(all(_meets(node, c) for c in kernel.constraint) for kernel in _gpu_kernels(node.op))


@cache
def _gpu_kernels(op):
    # A kernel for the device "DEFAULT" serves every device.
    registered = get_registered_kernels_for_op(op).kernel
    return [kernel for kernel in registered if kernel.device_type in ("GPU", "DEFAULT")]


def _meets(node, constraint):
    value = _attribute(node, constraint.name)
    used = value.list.type if value.HasField("list") else [value.type]
    return set(used) <= set(constraint.allowed_values.list.type)


def _attribute(node, name):
    if name in node.attr:
        return node.attr[name]
    return next(a.default_value for a in op_def_registry.get(node.op).attr if a.name == name)


def _signature(node):
    types = {name: value.type for name, value in node.attr.items() if value.HasField("type")}
    listed = ", ".join(f"{name}={tf.as_dtype(types[name]).name}" for name in sorted(types))
    return f"{node.op}({listed})"
