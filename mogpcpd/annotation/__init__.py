"""Seizure candidates, decided from the segments between changes."""

from .events import NOTICE, Annotation, Event

__all__ = ["NOTICE", "Annotation", "Event"]
