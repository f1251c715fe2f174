"""The `hpc-mpi` command."""
