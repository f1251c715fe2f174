"""The frozen job, and the steps, waves and records that it implies. It parses nothing and chooses nothing."""
