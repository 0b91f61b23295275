"""Simulated tables as text, and ways to read them back."""

import io
from datetime import datetime, timedelta

import numpy as np

from mogpcpd.data.formats.text import TextStream

ROWS = 80
VALUES = np.random.default_rng(0).normal(size=(4000, 6)).round(3)


def cells(i, count=3, separator=","):
    return separator.join(map(str, VALUES[i, :count]))


def table(head, row, n=ROWS, foot=""):
    return head + "\n" * bool(head) + "".join(f"{row(i)}\n" for i in range(n)) + foot


def stamp(seconds, shape="%Y-%m-%d %H:%M:%S", start=datetime(2024, 1, 14)):
    """A date as text. Fractions of a second are cut to milliseconds."""
    text = (start + timedelta(seconds=seconds)).strftime(shape)
    return text[:-3] if shape.endswith("%f") else text


class Trickle(io.RawIOBase):
    """Bytes that arrive `size` at a time, as from a pipe."""

    def __init__(self, data, size):
        self.data, self.size, self.given = data, size, 0

    def read(self, size=-1):
        piece = self.data[self.given : self.given + min(size, self.size)]
        self.given += len(piece)
        return piece


def streamed(text, size=2**20, **options):
    """The stream, and all its samples."""
    stream = TextStream(Trickle(text.encode() if isinstance(text, str) else text, size), **options)
    return stream, np.concatenate(list(stream))


def noted(recording, words):
    return any(words in note for note in recording.notes)
