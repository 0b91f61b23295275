"""The parts of `experiments.eeg`."""
