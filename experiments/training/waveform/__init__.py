"""Teaching the waveform network, with simulated seizures and artefacts on real backgrounds."""
