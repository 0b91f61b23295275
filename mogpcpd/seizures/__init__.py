"""Seizure candidates: a learnt score on the engine's spectra, with GOCPD's search for the edges."""

from .annotating import Annotation, annotate
from .annotator import Annotator

__all__ = ["Annotation", "Annotator", "annotate"]
