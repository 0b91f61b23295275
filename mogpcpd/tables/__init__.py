"""Changes, events and segments in every output format."""
