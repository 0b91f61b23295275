"""Fitting a detector's settings to a user's own recordings."""

from .fitting import Tuning, calibrate, tune

__all__ = ["Tuning", "calibrate", "tune"]
