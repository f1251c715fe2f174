"""What is made of a stored result: arrays, CSV, plots, rates and interference."""
