"""Delimited text."""

from .recording import open_text

__all__ = ["open_text"]
