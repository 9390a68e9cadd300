"""The comparison of IAOBDM with its rivals."""
