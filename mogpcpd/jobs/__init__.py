"""A job on one recording: what was asked, its progress and its findings."""
