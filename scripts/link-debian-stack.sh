#!/usr/bin/env bash
# Makes Debian's complex PETSc and SLEPc and its parallel h5py visible in the venv $1,
# and writes $1/constraints.txt, which keeps pip from replacing what they were compiled against.
set -euo pipefail
venv=$1
site=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')

dpkg-query -W -f='${db:Status-Status} ${Package}\n' 'python3-petsc4py-complex*' 'python3-slepc4py-complex*' |
    awk '$1 == "installed" { print $2 }' | xargs dpkg -L |
    grep -E '/(petscdir|slepcdir)/.*/dist-packages$' | sort -u >"$site/debian-complex-petsc.pth"

"$venv/bin/python" - >"$venv/constraints.txt" <<'PYTHON'
import importlib

for name in ("numpy", "scipy", "mpi4py", "h5py", "matplotlib"):
    print(f"{name}=={importlib.import_module(name).__version__.split('+')[0]}")
PYTHON

# Debian 12 registers h5py under another name, so pip would hide it behind a serial wheel.
if ! "$venv/bin/python" -c 'import importlib.metadata as m; m.version("h5py")' 2>/dev/null; then
    version=$(sed -n 's/^h5py==//p' "$venv/constraints.txt")
    mkdir -p "$site/h5py-$version.dist-info"
    printf 'Metadata-Version: 2.1\nName: h5py\nVersion: %s\n' "$version" >"$site/h5py-$version.dist-info/METADATA"
fi
