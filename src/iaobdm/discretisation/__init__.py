"""The Legendre–Fourier Galerkin scheme."""
