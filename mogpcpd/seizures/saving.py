"""An annotator as the part of a checkpoint that lies beside the detector's."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.engine.carry import leaves
from mogpcpd.event import Event
from mogpcpd.storage.checkpoint import ANNOTATOR

from .pipeline import Pipeline
from .settings import SeizureSettings
from .waveform.network import Network, shapes

Header = dict[str, Any]
Arrays = dict[str, np.ndarray]
_NETWORK, _FRONT_END, _TIMELINE = (
    f"{ANNOTATOR}/{x}/" for x in ("network", "front end", "timeline")
)
_SINCE_VERSION_3 = (
    _FRONT_END,
    *(f"{ANNOTATOR}/{x}" for x in ("joiner", "presence", "traces", "last_quiet", "end")),
)


def snapshot(settings: SeizureSettings, pipeline: Pipeline | None) -> tuple[Header, Arrays]:
    """What joins the detector's header, and its arrays. There is no pipeline before any sample."""
    about: Header = {"settings": settings.plain()}
    arrays = {_NETWORK + name: values for name, values in settings.network.weights.items()}
    if pipeline:
        about["events"] = list(map(asdict, pipeline.finder.events))
        arrays |= {path: np.array(getattr(own, name)) for path, own, name in _state_of(pipeline)}
        arrays |= {_TIMELINE + name: own for name, own in pipeline.finder.timeline.arrays().items()}
    return {ANNOTATOR: about}, arrays


def settings_in(header: Header, arrays: Arrays) -> SeizureSettings:
    from mogpcpd.engine.state import MISFIT

    stored = dict(header[ANNOTATOR]["settings"])
    if "network" in stored:
        try:
            stored["network"] = Network.of({name: arrays[_NETWORK + name] for name in shapes()})
        except (KeyError, ValueError) as error:
            raise InputError(MISFIT) from error
    return SeizureSettings.of(**stored)


def restore(pipeline: Pipeline, header: Header, arrays: Arrays) -> None:
    """Bring a new pipeline to the checkpoint. Version 2 has no waveform and no scores."""
    from mogpcpd.engine.state import MISFIT

    finder, is_older = pipeline.finder, header["version"] < 3
    for path, owner, name in _state_of(pipeline):
        if is_older and path.startswith(_SINCE_VERSION_3):
            continue
        if path not in arrays or arrays[path].shape[1:] != np.shape(getattr(owner, name))[1:]:
            raise InputError(MISFIT)
        setattr(owner, name, arrays[path].copy() if arrays[path].ndim else arrays[path].item())
    if is_older:
        finder.state.presence = np.full(finder.state.measures.shape[:2], np.nan, np.float32)
    else:
        finder.timeline.restore(*(arrays[_TIMELINE + name] for name in finder.timeline.arrays()))
    for stored in header[ANNOTATOR]["events"]:
        finder.events.append(Event(**stored | {"channels": tuple(stored["channels"])}))


def _state_of(pipeline: Pipeline) -> Iterator[tuple[str, Any, str]]:
    yield from leaves(pipeline.front_end.state, _FRONT_END)
    yield from leaves(pipeline.finder.state, f"{ANNOTATOR}/")
