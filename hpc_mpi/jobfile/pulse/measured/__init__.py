"""A pulse from the file of a measured spectrum."""
