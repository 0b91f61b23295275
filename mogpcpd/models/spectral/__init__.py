"""The LMC of fast signals, estimated frame by frame from their spectra."""
