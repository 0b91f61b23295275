"""mogpcpd in the ways of other libraries: scikit-learn and MNE."""
