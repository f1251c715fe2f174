#!/bin/bash
# sbatch slurm/requeue.sh JOB.toml [RESULT.h5]
# The sweep stops shortly before the time limit and queues itself again, until it is done.
#SBATCH --job-name=hpc-mpi
#SBATCH --ntasks=2
#SBATCH --mem-per-cpu=2G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

PATH=$SLURM_SUBMIT_DIR/.venv/bin:$PATH
srun --mpi=pmix hpc-mpi run "$1" ${2:+--output "$2"}
status=$?
# The cap ends a sweep whose time limit is too short for a single point.
if [ $status = 75 ] && [ "${SLURM_RESTART_COUNT:-0}" -lt 200 ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit $status
