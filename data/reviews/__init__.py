"""The file of a review: what was proposed, and apart from it what the reader decided."""
