"""Linear and eigenvalue solvers. The only importer of PETSc and SLEPc."""
