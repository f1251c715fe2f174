"""The figures of cross sections."""
