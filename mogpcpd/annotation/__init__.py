"""Seizure candidates, decided from the segments between changes."""
