"""The Galerkin scheme. Nothing outside this package knows how a function's coefficients are laid out."""
