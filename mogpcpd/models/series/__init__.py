"""The model of the `series` preset."""
