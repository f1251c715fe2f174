"""Closed-shell atoms: Hartree-Fock, and its response in the random-phase approximation with exchange (RPAE)."""
