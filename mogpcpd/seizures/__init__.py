"""Seizure candidates: rhythms that stand out of the background, and the segments around them."""

from .annotating import Annotation, annotate

__all__ = ["Annotation", "annotate"]
