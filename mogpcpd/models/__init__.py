"""Segment models: the maximum likelihood of a Gaussian process on any run of samples."""
