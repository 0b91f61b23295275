"""What the experiments share: cases, inputs, methods, tuning, tables and figures."""
