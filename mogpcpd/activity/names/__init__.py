"""Names for segments: learnt from labelled bouts, or found as regimes that recordings share."""

from .model import UNKNOWN, Activities, name_segments

__all__ = ["UNKNOWN", "Activities", "name_segments"]
