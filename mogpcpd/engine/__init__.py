"""GOCPD inside TensorFlow graphs: search, acceptance, and the loop that joins them."""
