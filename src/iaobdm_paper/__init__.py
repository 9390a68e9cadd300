"""The reproduction of the paper of Ye, Li, Xie and Yu. It is a client of the solver, which knows nothing of it."""
