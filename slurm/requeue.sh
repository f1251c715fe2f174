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
name=$(basename "$1")
[[ $name =~ .\.[[:alpha:]]+$ ]] && name=${name%.*}
result=${2:-$name.h5}
started=$(date +%s)
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit=0 --wait=30 hpc-mpi run "$1" --output "$result"
status=$?

# A crash, as when a node dies, is worth another try if this one got somewhere.
case $status in
    0 | 2 | 3) exit $status ;;
    75) ;;
    *) find "$result.parts" \( -name '*.journal' -o -name '*.unfinished' \) -newermt "@$started" | grep -q . || exit $status ;;
esac
# The cap ends a sweep whose time limit is too short for a single point.
if [ "${SLURM_RESTART_COUNT:-0}" -lt 200 ]; then
    # One task of an array has the id of the whole array.
    scontrol requeue "${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}"
fi
exit $status
