#!/usr/bin/env bash
# Runs a command beside a three-node Slurm of its own.
#
# All of it lives in new network, process and mount namespaces, and each node has a further set with its own host name.
# They are joined to one another alone. So it cannot reach a Slurm that the machine already has, and leaves no process behind.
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
hostname head
mount -t tmpfs none /run
home=/run/private-slurm
mkdir -m 755 "$home" "$home/state"
nodes=(n1 n2 n3)

ip link set lo up
ip link add fabric type bridge
ip address add 10.77.0.10/24 dev fabric
ip link set fabric up
printf '127.0.0.1 localhost\n10.77.0.10 head\n' >"$home/hosts"
for node in "${nodes[@]}"; do
    echo "10.77.0.${node#n} $node" >>"$home/hosts"
    mkdir "$home/$node"
    ip netns add "$node"
    ip link add "to-$node" master fabric up type veth peer name eth0 netns "$node"
    nsenter --net="/run/netns/$node" sh -c \
        "ip link set lo up && ip address add 10.77.0.${node#n}/24 dev eth0 && ip link set eth0 up"
done
mount --bind "$home/hosts" /etc/hosts

# Killing the process named in NODE.power ends all that runs on the node. It starts again once that file is removed.
run_node() {
    while true; do
        rm -rf "${home:?}/$1"/*
        nsenter --net="/run/netns/$1" unshare --uts --pid --mount-proc --kill-child \
            sh -c "hostname $1; mount -t tmpfs none /dev/shm; slurmd -D -N $1 & wait" &
        echo $! >"$home/$1.power"
        wait $! || true
        while [ -e "$home/$1.power" ]; do sleep 0.2; done
    done
}

export SLURM_CONF=$home/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=private
SlurmctldHost=head
SlurmUser=root
AuthInfo=socket=$home/munge.socket,cred_expire=5
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/%n
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/%n.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/%n.log
TmpFS=/dev/shm
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=2000
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
SlurmdTimeout=30
KillOnBadExit=1
KillWait=10
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=n[1-3] CPUs=8 RealMemory=64000
PartitionName=test Nodes=ALL Default=YES State=UP PriorityTier=1
PartitionName=urgent Nodes=ALL State=UP PriorityTier=2
CONF
# Releases after 23.02 would otherwise ask systemd for a cgroup.
slurmd -V | grep -qE ' (1|2[0-3])\.' || echo CgroupPlugin=disabled >"$home/cgroup.conf"

(umask 077 && head -c 1024 /dev/urandom >"$home/munge.key")
munged --force --key-file="$home/munge.key" --socket="$home/munge.socket" --pid-file="$home/munge.pid" \
    --seed-file="$home/munge.seed" --log-file="$home/munge.log" 2>/dev/null
slurmctld
for node in "${nodes[@]}"; do
    run_node "$node" >/dev/null 2>&1 &
done
for _ in $(seq 60); do
    [ "$(sinfo --noheader --partition test --format %T 2>/dev/null)" != idle ] || { HPC_MPI_PRIVATE_SLURM=$home "$@"; exit; }
    sleep 0.5
done
echo "The private Slurm did not start." >&2
tail -n 20 "$home"/*.log >&2
exit 1
