"""GPflow kernels for many channels."""

from .dirac import Dirac
from .lmc import LMC
from .stacked import stack
from .stationary import BandLimited, Delta

__all__ = ["LMC", "BandLimited", "Delta", "Dirac", "stack"]
