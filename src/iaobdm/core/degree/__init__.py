"""The signed count of solutions, and the Leray–Schauder degree that it must equal."""
