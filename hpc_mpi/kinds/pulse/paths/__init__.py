"""Paths that interfere in pulses: the sideband of RABBITT, and ω + 2ω."""
