"""Formulas: from a user's text to a function that can be evaluated, differentiated and printed."""
