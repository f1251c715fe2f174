"""What follows from the tables of a sweep: rates, interference and columns. It needs neither MPI nor PETSc."""
