"""Solvers for one root, one solution or one spectrum."""
