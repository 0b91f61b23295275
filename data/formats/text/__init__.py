"""Delimited text, from a file or as it arrives."""

from .recording import open_delimited, open_text
from .stream import TextStream

__all__ = ["TextStream", "open_delimited", "open_text"]
