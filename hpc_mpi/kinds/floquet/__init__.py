"""Floquet states: the rate and the shift in steady light of any strength."""
