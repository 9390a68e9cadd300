"""Spikes: solutions of −δΔu = f(u) that concentrate at a point as δ → 0."""
