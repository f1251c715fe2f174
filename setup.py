"""The compiled loops. Where they cannot be built the installation goes on, and NumPy stands in."""

import sys
import sysconfig
from glob import glob

from setuptools import Extension, setup

# The loops use none of Python, so one wheel serves every version. Free-threaded Python refuses the tag that says so.
for_every_version = not sysconfig.get_config_var("Py_GIL_DISABLED")

loops = Extension(
    "hpc_mpi.kernels.c.loops",
    ["hpc_mpi/kernels/c/loops.c"],
    depends=sorted(glob("hpc_mpi/kernels/c/*.h")),
    extra_compile_args=["-O3", "-ffp-contract=fast", "-fno-wrapv", "-fno-math-errno"],
    optional=True,
    py_limited_api=for_every_version,
)
setup(
    ext_modules=[] if sys.platform == "win32" else [loops],  # Windows only reads results
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if for_every_version else {},
)
