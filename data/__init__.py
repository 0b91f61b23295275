"""Recordings in, labels in and out, and the HDF5 store."""

from .recording import Recording

__all__ = ["Recording"]
