"""Iterations on numbers and vectors, among them the paper's Algorithms 1 and 2. None knows what its unknowns mean."""
