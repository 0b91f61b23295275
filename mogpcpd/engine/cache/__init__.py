"""Graphs that are traced and compiled once for a user, and not once for each process."""
