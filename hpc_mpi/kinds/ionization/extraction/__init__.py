"""From channel functions to amplitudes, error bars and flags."""
