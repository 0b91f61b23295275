"""How strongly the data speak for a split: what the default method searches over."""
