"""Bound states, orbitals and resonances."""
