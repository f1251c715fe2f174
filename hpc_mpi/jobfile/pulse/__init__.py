"""The tables of a pulse, which several kinds of run read."""
