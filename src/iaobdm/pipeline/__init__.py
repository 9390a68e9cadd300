"""The two addresses by which study folders and the `iaobdm` command reach the package `iaobdm_workflow`."""
