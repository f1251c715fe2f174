"""What the results of all kinds of run share: estimates, flags, columns and figures. It needs no MPI."""
