"""A traced function as a cache entry, and back.

An entry holds the graph, which saves tracing, and XLA's executable, which saves compiling.
XLA finds an executable by its function's name, which `tf.function` gives anew each time. So the
graph is run by private functions of TensorFlow, and is simply traced if those have changed.
"""

import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mogpcpd.startup import EXECUTABLES, tf

from .folder import Entry, read_entry, write_entry

_CHANGED = (ImportError, AttributeError, TypeError)
"""What a private function raises once it has been moved, renamed or given other arguments."""
_GRAPH = "graph"
# XLA must never meet an executable that another thread is still writing.
_LOADING = threading.Lock()


def cached(key: str | None, trace: Callable[[], Any]) -> Any:
    """What `trace` gives, from the cache if there is a key."""
    if key:
        with suppress(*_CHANGED):
            return CachedFunction(key, trace)
    return trace()


class CachedFunction:
    """Takes and returns flat tensors, as the concrete function that `trace` gives would."""

    def __init__(self, key: str, trace: Callable[[], Any]) -> None:
        from tensorflow.python.eager.context import context, ensure_initialized

        ensure_initialized()
        self._context, self._trace = context, trace
        self._traced: Any = None
        self._key, self._stored = key, read_entry(key)
        self._graph = self._stored.get(_GRAPH) or _serialized(trace())
        self.library = _library().FromString(self._graph)
        self._signature, self._called = self.library.function[0].signature, False
        with _LOADING:
            self._load()

    def __call__(self, *tensors: tf.Tensor) -> list[tf.Tensor]:
        name, n_outputs = self._signature.name.encode(), len(self._signature.output_arg)
        if not self._traced:
            try:
                outputs = self._context().call_function(name, list(tensors), n_outputs)
            except _CHANGED:
                self._traced = self._trace()
        if self._traced:
            return tf.nest.flatten(self._traced(*tensors))
        if not self._called:
            self._called, entry = True, self._stored | {_GRAPH: self._graph} | self._executables()
            if entry.keys() != self._stored.keys():
                write_entry(self._key, entry)
            self._stored = {}
        return outputs

    def _load(self) -> None:
        for function in self.library.function:
            if not self._context().has_function(function.signature.name):
                self._context().add_function_def(function)
        tf.io.gfile.makedirs(EXECUTABLES)
        for name in self._stored.keys() - {_GRAPH, *tf.io.gfile.listdir(EXECUTABLES)}:
            with tf.io.gfile.GFile(f"{EXECUTABLES}/{name}", "wb") as file:
                file.write(self._stored[name])

    def _executables(self) -> Entry:
        """What XLA has made of this function. The rest is other functions', perhaps the user's."""
        found = {}
        for name in tf.io.gfile.listdir(EXECUTABLES):
            if name.endswith(".pb") and name not in self._stored:
                with tf.io.gfile.GFile(f"{EXECUTABLES}/{name}", "rb") as file:
                    if self._signature.name.encode() in (content := file.read()):
                        found[name] = content
        return found


def _library() -> Any:
    """The class of a library of functions, by a public way."""
    return type(tf.compat.v1.GraphDef().library)


def _serialized(concrete: Any) -> bytes:
    """The function and then all that it calls, under names that no other process gives out."""
    library = _library()()
    library.function.append(concrete.function_def)
    library.function.extend(concrete.graph.as_graph_def().library.function)
    prefix = f"mogpcpd_{hashlib.sha256(library.SerializeToString()).hexdigest()[:16]}_"
    for function in library.function:
        function.signature.name = prefix + function.signature.name
        for attribute in (value for node in function.node_def for value in node.attr.values()):
            for called in [attribute.func] if attribute.HasField("func") else attribute.list.func:
                called.name = prefix + called.name
    return library.SerializeToString()
