"""The whole diagram: search and continuation as one method."""
