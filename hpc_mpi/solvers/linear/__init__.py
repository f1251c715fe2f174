"""Solvers of (E S − H) x = b in one block, behind one interface."""
