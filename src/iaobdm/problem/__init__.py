"""The equation, its domain and their symmetries."""
