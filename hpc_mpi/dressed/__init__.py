"""Atoms dressed by steady light: polarizabilities, and Floquet states."""
