"""Names for segments: learnt from labelled bouts, or found as regimes that recordings share."""

from .bouts import activity_of
from .model import UNKNOWN, Activities, check_recording, digest_of, name_segments

__all__ = ["UNKNOWN", "Activities", "activity_of", "check_recording", "digest_of", "name_segments"]
