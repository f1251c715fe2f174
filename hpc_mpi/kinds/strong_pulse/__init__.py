"""Pulses of any intensity: the full field, to all orders, by steps in time."""
