"""What a table's columns are: clocks, channels or neither."""
