"""The model for any GPflow kernel, at any inputs."""
