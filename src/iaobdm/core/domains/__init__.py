"""Domains, each the image of a reference cell, and the conditions on their sides."""
