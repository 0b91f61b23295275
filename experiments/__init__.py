"""Studies and benchmarks. They run from a checkout: `python -m experiments.NAME`."""
