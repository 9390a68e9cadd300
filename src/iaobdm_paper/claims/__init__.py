"""The paper's checkable statements, and the computations that judge them."""
