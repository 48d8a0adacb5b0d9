#!/usr/bin/env bash
# Runs slurm-submit.sh on a private one-node Slurm, and requeues both tasks midway: one as a
# time-out does, and one as pre-emption does. Then tries what must not be submitted or requeued.
#
#     test-slurm.sh PROGRAM
#
# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail
QUASIORDER=$(realpath "$1")
scripts=$(dirname "$(realpath "$0")")
work=$(mktemp -d)
export QUASIORDER SLURM_CONF=$work/slurm.conf
daemons=()

clean_up() {
    local status=$?
    if ((status != 0)); then tail -n 20 "$work"/*.log "$work"/*.logs/*.log >&2 || true; fi
    timeout 10 scancel --user="$(id -un)" 2>/dev/null || true
    for _ in {1..20}; do
        [[ -n $(timeout 5 squeue --noheader 2>/dev/null) ]] || break
        sleep 0.5
    done
    for daemon in "${daemons[@]}"; do
        kill "$daemon" 2>/dev/null || true
        wait "$daemon" || true
    done
    rm -rf "$work"
}
trap clean_up EXIT

await() {
    for _ in {1..1800}; do
        if "$@"; then return; fi
        sleep 0.1
    done
    echo "gave up waiting for: $*" >&2
    return 1
}

# Two ports on the loopback address that the kernel finds free.
read -r controller_port node_port < <(python3 -c '
import socket
print(*(server.getsockname()[1] for server in [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]))')
mkdir "$work/state" "$work/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
AuthInfo=socket=$work/munge.socket,cred_expire=5
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=node Default=YES
CONF

chmod 755 "$work"
(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged -F --force --socket="$work/munge.socket" --key-file="$work/munge.key" --pid-file="$work/munge.pid" \
    --seed-file="$work/munge.seed" >"$work/munged.log" 2>&1 &
daemons=("$!")
await test -S "$work/munge.socket"
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons=("$!" "${daemons[@]}")
slurmd -D -N node >"$work/slurmd.log" 2>&1 &
daemons=("$!" "${daemons[@]}")
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
await node_is_idle

printf 'to = 1e10\nprimes = true\nsummary-only = true\n' >"$work/census.toml"
out="$work/it's a census"
submitted=$("$scripts/slurm-submit.sh" "$work/census.toml" "$out" 2 --cpus-per-task=1 --array=1-2%2 --dependency=singleton)
array=$(sed -E 's/^array job ([0-9]+).*/\1/' <<<"$submitted")

has_begun() { grep -qs ' [1-9][0-9]*/[0-9]* chunks' "$out.logs/sweep-${array}_$1.log"; }
await has_begun 1
scancel --batch --signal=USR1 "${array}_1"
await has_begun 2
scontrol requeue "${array}_2"
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
await queue_is_empty

grep -q 'out of time' "$out.logs/sweep-${array}_1.log"
for task in 1 2; do grep -q '^resuming' "$out.logs/sweep-${array}_$task.log"; done
verify_logs=("$out.logs"/verify-*.log)
((${#verify_logs[@]} == 1))
grep -q '^ok: ' "${verify_logs[0]}"
# π(10^10) − 1.
"$QUASIORDER" stats "$out" --json | grep '^  "odd_primes": 455052510,'

# Each of a thousand shards would fit on the disk, but not all together.
free=$(df --output=avail -B1 "$work" | tail -n 1)
echo "to = $free" >"$work/large.toml"
if "$scripts/slurm-submit.sh" "$work/large.toml" "$work/large" 1000 2>"$work/refusal.log"; then exit 1; fi
grep -q 'nothing is submitted.*disk space' "$work/refusal.log"
queue_is_empty

# The one chunk of this sweep is a walk of hours.
printf 'from = 1139410705724735489\nto = 1139410705724735489\ntable = "tours"\nforce = true\n' >"$work/slow.toml"
submitted=$("$scripts/slurm-submit.sh" "$work/slow.toml" "$work/slow" 1 --cpus-per-task=1)
array=$(sed -E 's/^array job ([0-9]+).*/\1/' <<<"$submitted")
await grep -qs '^sweeping' "$work/slow.logs/sweep-${array}_1.log"
scancel --batch --signal=USR1 "${array}_1"
await queue_is_empty
grep -q 'not requeued' "$work/slow.logs/sweep-${array}_1.log"
echo "the job array survived both requeues, and its dataset verifies"
