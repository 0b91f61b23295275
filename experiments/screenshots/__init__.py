"""Photographing the review page."""
