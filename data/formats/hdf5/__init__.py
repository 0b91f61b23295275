"""HDF5: plain datasets, pandas' tables, NWB and our store."""
