"""Fitting the seizure score to labelled recordings."""
