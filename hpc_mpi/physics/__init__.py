"""The physical problem and its observables: no basis, no MPI, no files."""
