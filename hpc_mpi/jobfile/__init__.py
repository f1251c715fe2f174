"""From text and dictionaries to a job, and back."""
