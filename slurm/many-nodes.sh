#!/bin/bash
# sbatch slurm/many-nodes.sh jobs/helium-mumps-groups.toml [-o RESULT.h5]
# The job's solver.ranks_per_group ranks share each factorization. Keep the tasks per node a multiple
# of it, so that no group straddles two nodes. The result must be on a file system that all nodes see.
#SBATCH --job-name=hpc-mpi
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=16
#SBATCH --distribution=block
#SBATCH --mem-per-cpu=3G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300

PATH=$SLURM_SUBMIT_DIR/.venv/bin:$PATH
srun --mpi=pmix hpc-mpi run "$@"
