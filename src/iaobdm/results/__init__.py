"""Results as datasets and files."""
