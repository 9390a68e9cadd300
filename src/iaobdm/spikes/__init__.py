"""Spikes of singularly perturbed problems."""
