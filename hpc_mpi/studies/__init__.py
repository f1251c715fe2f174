"""Computations that store nothing: convergence in the basis, and resonances."""
