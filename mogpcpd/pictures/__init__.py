"""Plots and the review page."""

from .overview import plot_result
from .report import write_report

__all__ = ["plot_result", "write_report"]
