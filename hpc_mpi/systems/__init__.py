"""The kinds of system. Each folder has an atom with its keys, operators, defaults, limits, cost and twin."""
