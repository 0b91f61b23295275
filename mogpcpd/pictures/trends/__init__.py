"""Trends of a whole recording: the spectrogram and aEEG of each side, or the motion's intensity."""

from .aeeg import aeeg_height, aeeg_unit
from .measuring import Trends, by_column, measure_trends

__all__ = ["Trends", "aeeg_height", "aeeg_unit", "by_column", "measure_trends"]
