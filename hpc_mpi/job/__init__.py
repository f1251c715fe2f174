"""The frozen job, and the records of its points. It parses nothing and chooses nothing."""
