#!/usr/bin/env bash
# Run the SLURM profile to the end on a real one-node cluster, in namespaces of its own. Not part of `make test`.
#
# Needs root, Debian's slurmctld, slurmd, slurm-client, munge and iproute2, and iaobdm with the extra `slurm` on PATH.
# Usage: tests/slurm.sh [CONFIG]. Without a file it runs a small study, in about four minutes.
set -euo pipefail
[ "${INSIDE_NAMESPACES:-}" ] || INSIDE_NAMESPACES=1 exec unshare --net --uts --mount bash "$0" "$@"

dir=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait; rm -rf "$dir"' EXIT
chmod 755 "$dir"
mkdir "$dir"/{etc,state,spool}
ip link set lo up
ip address add 127.0.0.2/8 dev lo
hostname localhost
cat >"$dir/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$dir/munge.sock
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/ctld.pid
SlurmdPidFile=$dir/d.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=debug Nodes=ALL Default=YES State=UP
CONF
mount --bind "$dir/etc" /etc/slurm # jobs lose SLURM_CONF

start() {
  "$@" >"$dir/$1.out" 2>&1 &
  daemons+=($!)
  sleep 2
}
mungekey --create --keyfile "$dir/munge.key"
start munged -F --force --key-file "$dir/munge.key" --socket "$dir/munge.sock" --pid-file "$dir/munge.pid" --seed-file "$dir/munge.seed"
start slurmctld -D -c
start slurmd -D

iaobdm init "$dir/a study"
if [ $# -gt 0 ]; then
  cp "$1" "$dir/a study/mine.yaml"
else
  cat >"$dir/a study/mine.yaml" <<CONFIG
folder: studies/mine
problems:
  sine: {f: 30*sin(u), search: {patience: 20, jobs: 2}, continuation: {depth: 0, jobs: 2}}
CONFIG
fi
cd "$dir/a study"
# With no accounting database, Snakemake needs the first two options or it hangs.
snakemake --profile workflow/profiles/slurm --slurm-status-command squeue --slurm-no-account \
  --slurm-init-seconds-before-status-checks 5 --seconds-between-status-checks 5 --config file=mine.yaml ||
  { find . -path '*/slurm_logs/*.log' -exec tail -n 20 {} +; exit 1; }
test -n "$(find . -name atlas.html -size +0)"
find . -name events.csv -exec cat {} +
echo "SLURM completed $(grep -c '_job_complete.*done' "$dir/slurmctld.out") jobs."
