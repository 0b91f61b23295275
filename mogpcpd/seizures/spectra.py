"""The spectra that the `eeg` preset's model makes: shared by a detector, or read without one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mogpcpd.data.gaps import runs
from mogpcpd.data.recording import CHUNK_VALUES, Recording
from mogpcpd.engine.holes import bridge_holes
from mogpcpd.models.families import Bands
from mogpcpd.models.spectral.spectra import Frames, Spectra
from mogpcpd.presets import family_of
from mogpcpd.settings import Settings

Piece = tuple[np.ndarray, np.ndarray]
"""Steps [second] from the start of a stream, and their waves [second, channel, hertz]."""


def spectra_at(rate: float) -> Spectra:
    family = family_of(None, Settings(preset="eeg"), rate=rate, n_inputs=0)
    assert isinstance(family, Bands)
    return Spectra(round(rate), 1, family.bands)


def waves_in(transformed: Any, rate: float) -> np.ndarray:
    """The waves in a model's transform. The printed method has none, so they are computed here."""
    if isinstance(transformed, Frames):
        return transformed.waves
    return spectra_at(rate).transform(transformed).waves


def read_spectra(recording: Recording, start: int, stop: int) -> Iterator[Piece]:
    """The spectra of the whole seconds from sample `start` to `stop`, as a stream has them."""
    spectra = spectra_at(recording.rate or 0)
    block = spectra.block
    most, done = max(CHUNK_VALUES // (block * len(recording.channels)), 1), 0
    for first, last in runs(recording, start, stop):
        end = min(-((start - last) // block), (stop - start) // block)
        for step in range(max((first - start) // block, done), end, most):
            done = min(step + most, end)
            samples = np.array(recording.read(start + step * block, start + done * block))
            if not np.isfinite(samples).all():
                bridge_holes(samples, block)
            yield np.arange(step, done), spectra.transform(samples).waves
