"""A segment's fitted GPflow kernel, and predictions from it."""
