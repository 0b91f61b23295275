"""Names for segments: learnt from labelled bouts, or found as regimes that recordings share."""

from .model import UNKNOWN, Activities, digest_of, name_segments

__all__ = ["UNKNOWN", "Activities", "digest_of", "name_segments"]
