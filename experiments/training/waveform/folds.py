"""Networks for everybody, and for judging each person by one that never met them."""

import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from mogpcpd.seizures.waveform.network import SHIPPED, Network

from .excerpts import Excerpts
from .lessons import Bank, Teacher

FOLDS = (0, 1)


def fold_of(person: str) -> int:
    return zlib.crc32(person.encode()) % len(FOLDS)


def network_path(folder: Path, without: int | None = None) -> Path:
    return folder / (SHIPPED.name if without is None else f"without-fold-{without}.npz")


def fit_without(
    fold: int | None,
    bank: Bank,
    calm: Excerpts,
    ictal: Excerpts,
    n_steps: int,
    tell: Callable[[float], None],
) -> Network:
    """A network that has met none of that fold's people. With no fold, it has met them all."""
    from .descent import fit_network

    def others(excerpts: Excerpts) -> Excerpts:
        return excerpts.where(np.array([fold_of(name) != fold for name in excerpts.people], bool))

    teacher = Teacher(bank, others(calm), others(ictal), np.random.default_rng(1))
    return Network.of(fit_network(teacher, n_steps, tell))
