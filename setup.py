"""The compiled loops. Where they cannot be built the installation goes on, and NumPy stands in."""

from setuptools import Extension, setup

loops = Extension(
    "hpc_mpi.kernels.c.loops",
    ["hpc_mpi/kernels/c/loops.c"],
    depends=["hpc_mpi/kernels/c/product.h"],
    extra_compile_args=["-O3", "-ffp-contract=fast", "-fno-wrapv"],
    optional=True,
    py_limited_api=True,  # they use none of Python, so one wheel serves every version
)
setup(ext_modules=[loops], options={"bdist_wheel": {"py_limited_api": "cp311"}})
