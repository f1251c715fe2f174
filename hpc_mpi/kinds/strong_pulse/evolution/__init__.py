"""The wave function through the pulse. Energies and times here are in reduced units, as the blocks are."""
