"""Checkpoints and the result file. The only importer of h5py."""
