"""Which model a request gets."""

from importlib import import_module

from mogpcpd.data.errors import InputError

from .family import KERNEL_NAMES, Family, Request

FOLDERS = (
    "series",
    "spectral",
    "gaussian",
    "latents",
    "dense",
)
"""They are asked in this order, and the last takes anything. Each is loaded only when asked."""
MOST_CHANNELS = 1024


def family_for(request: Request) -> Family:
    _check(request)
    claims = (import_module(f".{name}.family", __package__).claim(request) for name in FOLDERS)
    return next(filter(None, claims))


def _check(request: Request) -> None:
    size = len(request.channels)
    if size > MOST_CHANNELS:
        raise InputError(
            f"{size} channels are more than the {MOST_CHANNELS} that a detector takes. If "
            "the samples are [channel, time], transpose them; otherwise choose fewer channels."
        )
    if request.name not in (None, *KERNEL_NAMES):
        raise InputError(
            f"There is no kernel {request.kernel!r}. Choose {', '.join(KERNEL_NAMES)}, or give a "
            "GPflow kernel."
        )
    if request.given:
        request.given.check(size, max(request.n_inputs, 1))
