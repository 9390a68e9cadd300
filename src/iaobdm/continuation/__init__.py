"""Branches of solutions along a parameter."""
