"""Which channels are read, and how they are derived."""
