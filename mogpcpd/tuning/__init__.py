"""Fitting a detector's settings, and the seizure score, to a user's own recordings."""

from .fitting import Tuning, calibrate, tune
from .seizures.adaptation import Adaptation, adapt

__all__ = ["Adaptation", "Tuning", "adapt", "calibrate", "tune"]
