"""Recordings in, labels in and out, and the HDF5 store."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .opening import open_recording
    from .recording import Label, Recording
    from .store.conversion import convert
    from .store.live import StoreWriter, WriterStopped, follow

__all__ = [
    "Label",
    "Recording",
    "StoreWriter",
    "WriterStopped",
    "convert",
    "follow",
    "open_recording",
]

# Each name is imported on first use, so that `InputError` costs neither NumPy nor h5py.
_MODULES = {
    "Label": ".recording",
    "Recording": ".recording",
    "StoreWriter": ".store.live",
    "WriterStopped": ".store.live",
    "convert": ".store.conversion",
    "follow": ".store.live",
    "open_recording": ".opening",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
