"""The search for many solutions."""
