"""Delimited text, from a file or as it arrives."""

from .lines import decode_text
from .recording import open_text
from .stream import TextStream

__all__ = ["TextStream", "decode_text", "open_text"]
