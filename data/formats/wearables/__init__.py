"""The files of wearable accelerometers, decoded a few pages at a time.

The libraries for these formats hold a whole file in memory, which for a week is over a gigabyte.
"""
