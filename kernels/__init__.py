"""GPflow kernels for many channels."""
