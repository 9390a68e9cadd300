"""The symmetry group of a problem, its isotropy subgroups, and the orbits of functions under it."""
