"""The seizure score that needs no background: a small network on the waveform of each channel."""
