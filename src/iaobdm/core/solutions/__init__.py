"""One solution: how it is computed and refined, and what is known about it."""
