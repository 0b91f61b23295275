"""Seizure candidates: a learnt score on the engine's spectra, with GOCPD's search for the edges."""

from .annotation import Annotation
from .annotator import Annotator, annotate

__all__ = ["Annotation", "Annotator", "annotate"]
