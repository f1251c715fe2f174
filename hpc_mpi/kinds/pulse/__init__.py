"""Ionization by pulses, in lowest order and with no time steps."""
