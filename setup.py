"""The compiled loops. Where they cannot be built the installation goes on, and NumPy stands in."""

from setuptools import Extension, setup

loops = Extension(
    "hpc_mpi.kernels._loops",
    ["hpc_mpi/kernels/loops.c"],
    depends=["hpc_mpi/kernels/product.h"],
    extra_compile_args=["-O3", "-ffp-contract=fast", "-fno-wrapv"],
    optional=True,
)
setup(ext_modules=[loops])
