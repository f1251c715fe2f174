"""The kinds of run. Each folder has its keys, default basis, cost, equations, records, flags, result and figure."""
