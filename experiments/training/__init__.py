"""The training set of the seizure score, and its evaluation with people left out."""
