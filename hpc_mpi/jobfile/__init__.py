"""The text, values and units that users write. Each kind of run and of system reads its own keys with these."""
