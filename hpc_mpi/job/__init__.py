"""The job: its file, its defaults, its limits and its cost."""
