"""GPflow kernels for many channels."""

from mogpcpd import startup  # noqa: F401 (before GPflow starts TensorFlow without our flags)

from . import sparse  # noqa: F401 (tells GPflow of the LMC)
from .dirac import Dirac
from .lmc import LMC
from .stacked import stack
from .stationary import BandLimited, Delta

__all__ = ["LMC", "BandLimited", "Delta", "Dirac", "stack"]
