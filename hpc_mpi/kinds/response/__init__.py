"""The response to weak light: polarizabilities, two-photon elements, tune-out and magic wavelengths."""
