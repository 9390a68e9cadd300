"""The experiments of the paper: the method comparison and the claims."""
