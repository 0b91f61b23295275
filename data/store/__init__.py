"""Writing our HDF5 store, and following one as it grows."""
