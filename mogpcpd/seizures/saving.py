"""A finder as the part of a checkpoint that lies beside the detector's."""

from collections.abc import Iterator
from dataclasses import asdict, fields, is_dataclass
from typing import Any

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.event import Event
from mogpcpd.storage.checkpoint import ANNOTATOR

from .finder import Finder


def snapshot(finder: Finder) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """What joins the detector's header, and its arrays."""
    about = {"settings": finder.settings.plain(), "events": list(map(asdict, finder.events))}
    leaves = _leaves(finder.state, ANNOTATOR)
    return {ANNOTATOR: about}, {path: np.array(getattr(own, name)) for path, own, name in leaves}


def restore(finder: Finder, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
    """Bring a new finder to where the checkpoint stands."""
    from mogpcpd.engine.state import MISFIT

    for path, owner, name in _leaves(finder.state, ANNOTATOR):
        if path not in arrays or arrays[path].shape[1:] != np.shape(getattr(owner, name))[1:]:
            raise InputError(MISFIT)
        setattr(owner, name, arrays[path].copy() if arrays[path].ndim else arrays[path].item())
    for stored in header[ANNOTATOR]["events"]:
        finder.events.append(Event(**stored | {"channels": tuple(stored["channels"])}))


def _leaves(state: Any, path: str) -> Iterator[tuple[str, Any, str]]:
    """The path, owner and name of each array and number in nested dataclasses."""
    for field in fields(state):
        if is_dataclass(value := getattr(state, field.name)):
            yield from _leaves(value, f"{path}/{field.name}")
        else:
            yield f"{path}/{field.name}", state, field.name
