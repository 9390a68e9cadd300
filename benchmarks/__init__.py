"""Speed, memory and recall, measured on one thread. Run them with `make bench`."""
