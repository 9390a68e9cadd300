"""Example 3 at a small diffusion: several peaks, the least-energy spike, and its law of curvature."""
