"""The paper's four baselines, and PELT as the offline reference, behind one interface."""

from .base import Baseline, Detection
from .bocpd import BOCPD
from .gpcpd import GPCPD
from .newma import NEWMA
from .pelt import PELT
from .rbocpdms import RBOCPDMS

__all__ = ["BOCPD", "GPCPD", "NEWMA", "PELT", "RBOCPDMS", "Baseline", "Detection"]
