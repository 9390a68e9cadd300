"""A whole bifurcation diagram, from the search and continuation together."""
