"""The installed `iaobdm` command calls `main` here."""

from iaobdm_workflow.cli import main

__all__ = ["main"]
