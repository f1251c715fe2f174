"""Ionization in lowest order by steady light: amplitudes, cross sections and angular distributions."""
