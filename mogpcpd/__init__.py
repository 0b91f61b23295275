"""Find changes in multichannel recordings as they stream."""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

# In a checkout, `data` and `kernels` lie outside this folder and come from the installed copy.
__path__ = extend_path(__path__, __name__)

if TYPE_CHECKING:
    from .activity.names import Activities
    from .adapters.raw import impute_raw
    from .adapters.segmenter import Segmenter
    from .change import Change
    from .data.errors import InputError
    from .detector import Detector, detect
    from .event import Event
    from .result import Result
    from .segment import Segment
    from .seizures import Annotation, Annotator, annotate

__all__ = [
    "Activities",
    "Annotation",
    "Annotator",
    "Change",
    "Detector",
    "Event",
    "InputError",
    "Result",
    "Segment",
    "Segmenter",
    "annotate",
    "detect",
    "impute_raw",
]

# Each name is imported on first use, so that `mogpcpd --help` loads nothing heavy.
_MODULES = {
    "Activities": ".activity.names",
    "Annotation": ".seizures",
    "Annotator": ".seizures",
    "Change": ".change",
    "Detector": ".detector",
    "Event": ".event",
    "InputError": ".data.errors",
    "Result": ".result",
    "Segment": ".segment",
    "Segmenter": ".adapters.segmenter",
    "annotate": ".seizures",
    "detect": ".detector",
    "impute_raw": ".adapters.raw",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
