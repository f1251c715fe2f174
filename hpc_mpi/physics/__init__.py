"""Units, light, angular algebra, Coulomb waves and observables: no atom, no basis, no MPI, no files."""
