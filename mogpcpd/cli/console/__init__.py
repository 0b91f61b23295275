"""What a person reads: notes, progress, scores and failures."""
