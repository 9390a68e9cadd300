"""What the workflow needs: its configuration, its files and its jobs."""
