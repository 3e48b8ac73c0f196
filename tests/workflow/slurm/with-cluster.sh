#!/usr/bin/env bash
# Runs a command beside a real one-node Slurm that nothing else on the machine can see or reach.
# The daemons live in this script's process namespace, so the kernel ends them when it exits.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

if [[ $$ != 1 ]]; then
    if [[ $(id -u) != 0 ]] || ! hash slurmctld slurmd sbatch munged ip unshare; then
        echo "error: this needs root, and: apt-get install slurmctld slurmd slurm-client munge iproute2" >&2
        exit 1
    fi
    exec unshare --net --uts --pid --mount-proc --kill-child bash "$0" "$@"
fi

hostname localhost
ip link set lo up
# getaddrinfo reports no IPv4 address until the machine has one besides 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

# The plugin drops SLURM_CONF before srun, so the config has to be in its default place.
state=/etc/slurm
mount -t tmpfs -o mode=755 tmpfs $state
mkdir $state/{controller,node}
cat >$state/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost CPUs=4 RealMemory=16000
PartitionName=test Nodes=localhost Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >$state/munge.key)
munged --key-file $state/munge.key --socket $state/munge.socket --pid-file $state/munged.pid \
    --log-file $state/munged.log --seed-file $state/munged.seed
slurmctld
slurmd

for _ in {1..60}; do
    if [[ $(sinfo --noheader --format %T) == idle ]]; then
        SLURM_JOB_LOG=$state/jobs.log "$@"
        exit
    fi
    sleep 0.5
done
echo "error: the node did not come up" >&2
tail $state/*.log >&2
exit 1
