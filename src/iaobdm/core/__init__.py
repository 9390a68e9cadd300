"""The core: from a problem and a guess to a checked solution."""
