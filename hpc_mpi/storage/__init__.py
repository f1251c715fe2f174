"""From bytes to records and back. It fits and tabulates nothing. The only importer of h5py."""
