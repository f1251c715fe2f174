#!/usr/bin/env bash
# Runs a command beside a one-node Slurm of its own.
#
# All of it lives in new network, process and mount namespaces. So it listens on loopback alone, cannot
# reach a Slurm that the machine already has, and leaves no process behind.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
PATH=$PATH:/usr/sbin:/sbin

if [ "${1:-}" != --inside ]; then
    if ! hash slurmctld slurmd sbatch munged 2>/dev/null; then
        if command -v sbatch slurmd slurmctld >/dev/null; then
            echo "This machine has part of a Slurm, and installing the rest could disturb it." >&2
            echo "Run the Slurm tests on another machine, or in a container." >&2
            exit 2
        fi
        "$here/apt-install.sh" slurm-wlm munge
    fi
    "$here/apt-install.sh" libpmix-dev iproute2
    as_root=()
    [ "$(id -u)" = 0 ] || as_root=(--map-root-user)
    exec unshare "${as_root[@]}" --net --uts --pid --mount-proc --kill-child "$0" --inside "$@"
fi
shift

unset "${!SLURM_@}" "${!SBATCH_@}"
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Slurm resolves no name while 127.0.0.1 is the only address
mount -t tmpfs none /run
home=/run/private-slurm
mkdir -m 755 "$home" "$home/state" "$home/spool"

export SLURM_CONF=$home/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=private
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$home/munge.socket,cred_expire=5
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=16 RealMemory=64000
PartitionName=test Nodes=localhost Default=YES State=UP
CONF
# Releases after 23.02 would otherwise ask systemd for a cgroup.
slurmd -V | grep -qE ' (1|2[0-3])\.' || echo CgroupPlugin=disabled >"$home/cgroup.conf"

(umask 077 && head -c 1024 /dev/urandom >"$home/munge.key")
munged --force --key-file="$home/munge.key" --socket="$home/munge.socket" --pid-file="$home/munge.pid" \
    --seed-file="$home/munge.seed" --log-file="$home/munge.log" 2>/dev/null
slurmctld
slurmd -N localhost
for _ in $(seq 60); do
    [ "$(sinfo --noheader --format %T 2>/dev/null)" != idle ] || { HPC_MPI_PRIVATE_SLURM=1 "$@"; exit; }
    sleep 0.5
done
echo "The private Slurm did not start." >&2
tail -n 20 "$home"/*.log >&2
exit 1
