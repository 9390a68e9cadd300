"""A reference cell with its symmetries, and functions on it as double series."""
