"""The Snakefile of every study folder imports `workflow_file` from here."""

from iaobdm_workflow.study import workflow_file

__all__ = ["workflow_file"]
