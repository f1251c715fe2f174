"""The default basis, the limits of a job, its cost, and how a machine's ranks share it."""
