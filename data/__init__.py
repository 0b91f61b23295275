"""Recordings in, labels in and out, and the HDF5 store."""

from .opening import open_recording
from .recording import Label, Recording

__all__ = ["Label", "Recording", "open_recording"]
