"""Functions on a reference cell, as double series."""
