#!/bin/bash
# sbatch --array=1-3 slurm/array.sh A.toml B.toml C.toml
# Task n of the array runs the n-th job as requeue.sh does, to a result of its name in the current folder.
#SBATCH --job-name=hpc-mpi
#SBATCH --ntasks=2
#SBATCH --mem-per-cpu=2G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

task=${SLURM_ARRAY_TASK_ID:-0}
if [ "$task" -lt 1 ] || [ "$task" -gt $# ]; then
    echo "array.sh has $# jobs, so submit it with --array=1-$#." >&2
    exit 2
fi
# Slurm runs a copy of this script, and remembers where the original is.
original=$(scontrol show job "${SLURM_ARRAY_JOB_ID}_$task" | sed -n 's/^ *Command=\(.*array\.sh\).*/\1/p' | head -n 1)
exec bash "$(dirname "$original")/requeue.sh" "${!task}"
