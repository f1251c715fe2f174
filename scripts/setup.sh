#!/usr/bin/env bash
# Installs the Debian packages that are missing, then builds .venv on Debian's own Python.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/apt-install.sh python3-petsc4py-complex python3-slepc4py-complex python3-h5py python3-h5py-mpi \
    python3-mpi4py python3-scipy python3-mpmath python3-matplotlib python3-venv openmpi-bin \
    libopenblas0-pthread git gcc libc6-dev

[ -x .venv/bin/python ] || /usr/bin/python3 -m venv --system-site-packages .venv
scripts/link-debian-stack.sh .venv
.venv/bin/python -m pip install --quiet --constraint .venv/constraints.txt --editable '.[test]'
