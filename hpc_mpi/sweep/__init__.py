"""Rank groups, scheduling, the collector and stopping. The only importer of mpi4py."""
