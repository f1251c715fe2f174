"""What Python returns for pulses and dressed atoms."""
