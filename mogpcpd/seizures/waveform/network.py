"""The network's sizes, and the file that holds its weights."""

import hashlib
import io
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple, Self
from zipfile import BadZipFile

import numpy as np

from mogpcpd.data.errors import InputError

SHIPPED = Path(__file__).with_name("network.npz")
VERSION = 1


class Convolution(NamedTuple):
    length: int
    stride: int
    n_maps: int


CONVOLUTIONS = tuple(
    Convolution(*sizes) for sizes in [(16, 4, 16), (4, 2, 20), (4, 2, 24), (4, 2, 32), (4, 2, 32)]
)
LAGS = 36
SPANS = (2, 8, 16)
N_WAVES, N_ENVELOPES, N_RHYTHM, N_HIDDEN = 1, 2, 32, 64
NEONATE, ADULT, PRESENT, PICKUP = OUTPUTS = range(4)
"""The log odds that a seizure of each age has lasted 8 s, that the second before this one held
discharges at all, and that a heart, a machine or a loose lead is all that there is."""


def shapes() -> dict[str, tuple[int, ...]]:
    """Of each array of weights."""
    sizes: dict[str, tuple[int, ...]] = {}
    n_maps = 1
    for number, layer in enumerate(CONVOLUTIONS):
        sizes[f"convolution {number}"], n_maps = (layer.length, n_maps, layer.n_maps), layer.n_maps
    sizes["rhythm"] = (N_WAVES + N_ENVELOPES) * LAGS, N_RHYTHM
    sizes["hidden"] = len(SPANS) * (n_maps + N_RHYTHM + 1), N_HIDDEN
    sizes["output"] = N_HIDDEN, len(OUTPUTS)
    sizes |= {f"{name} bias": size[-1:] for name, size in sizes.items()}
    n_first = CONVOLUTIONS[0].n_maps
    return sizes | {"waves": (n_first, N_WAVES), "envelopes": (n_first, N_ENVELOPES)}


@dataclass(frozen=True, eq=False)
class Network:
    weights: dict[str, np.ndarray]

    @classmethod
    def of(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        """Raises KeyError or ValueError unless these are a network's weights."""
        weights = {name: np.asarray(arrays[name], np.float32) for name in shapes()}
        for name, shape in shapes().items():
            if weights[name].shape != shape or not np.isfinite(weights[name]).all():
                raise ValueError(name)
        return cls(weights)

    @classmethod
    def read(cls, path: Path) -> Self:
        if not path.is_file():
            raise InputError(f"There is no network at {path}. Check the name.")
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                if arrays["version"] <= VERSION:
                    return cls.of(arrays)
        except (BadZipFile, EOFError, KeyError, TypeError, ValueError, zlib.error) as error:
            raise InputError(
                f"{path} is damaged, or holds no network. Fit one with experiments.network."
            ) from error
        raise InputError(f"The network {path} is of a later mogpcpd. Upgrade mogpcpd.")

    def encode(self) -> bytes:
        """What `read` reads: a NumPy archive of plain arrays."""
        content = io.BytesIO()
        np.savez(content, version=VERSION, **self.weights)
        return content.getvalue()

    @cached_property
    def flat(self) -> np.ndarray:
        return np.concatenate([self.weights[name].ravel() for name in shapes()])

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.flat.tobytes()).hexdigest()[:16]


@cache
def shipped_network() -> Network:
    return Network.read(SHIPPED)
