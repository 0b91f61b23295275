"""A job on many recordings: their ledger, and the workers."""
