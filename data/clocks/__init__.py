"""Time stamps, and the regular grid that rows are placed on."""
