"""The spectrum of the electrons, from their flux through a sphere. Energies and times are in reduced units."""
