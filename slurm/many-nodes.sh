#!/bin/bash
# sbatch slurm/many-nodes.sh jobs/helium-mumps-groups.toml [-o RESULT.h5]
# The job's solver.ranks_per_group ranks share each factorization. A group is faster within one node, so
# add --ntasks-per-node with a multiple of that. The result must be on a file system that all nodes see.
#SBATCH --job-name=hpc-mpi
#SBATCH --ntasks=64
#SBATCH --distribution=block
#SBATCH --mem-per-cpu=3G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300

PATH=$SLURM_SUBMIT_DIR/.venv/bin:$PATH
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit=0 --wait=30 hpc-mpi run "$@"
