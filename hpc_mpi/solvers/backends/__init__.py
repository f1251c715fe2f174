"""What computes: PETSc, SLEPc and MUMPS, or SciPy in their place. The only importer of the first two."""
