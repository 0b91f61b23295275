"""Seizure candidates: rhythms that stand out of the background, and the segments around them."""

from .annotating import annotate
from .events import NOTICE, Annotation, Event

__all__ = ["NOTICE", "Annotation", "Event", "annotate"]
