"""Reading results: arrays, derived quantities, CSV and plots. It needs neither MPI nor PETSc."""
