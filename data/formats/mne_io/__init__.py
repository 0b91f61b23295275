"""MNE's `Raw`, and the files that MNE reads."""
