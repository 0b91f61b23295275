"""A folder for each model, which owns all about it. `registry` chooses among them."""
