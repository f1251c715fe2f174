"""The terms of the two-electron Hamiltonian, one to a file."""
