#!/bin/bash
# sbatch slurm/one-node.sh JOB.toml [-o RESULT.h5]
# `hpc-mpi plan JOB.toml` says what to ask for. If the time runs out, submit it again.
#SBATCH --job-name=hpc-mpi
#SBATCH --nodes=1
#SBATCH --ntasks=2
#SBATCH --mem-per-cpu=2G
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120

PATH=$SLURM_SUBMIT_DIR/.venv/bin:$PATH
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit=0 --wait=30 hpc-mpi run "$@"
