"""Simulated recordings with true labels."""
