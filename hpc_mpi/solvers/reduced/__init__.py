"""Small spaces of earlier solutions, in which most energies of a sweep need no solve."""
