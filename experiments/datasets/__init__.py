"""Labelled recordings that the experiments read."""
