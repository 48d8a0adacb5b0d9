#!/usr/bin/env bash
# Submits a sweep as a Slurm job array, and `verify` as a job that waits for it.
#
#     slurm-submit.sh CONFIG.toml OUT SHARDS [SBATCH OPTION...]
#     slurm-submit.sh configs/prime-census.toml /scratch/census 64 --cpus-per-task=8 --time=4:00:00
#
# OUT must be on a file system that all nodes share. Logs go to OUT.logs. QUASIORDER names the
# program if it is not on the PATH. A task is requeued when it is pre-empted or runs out of time.
set -euo pipefail

# One task of the array: PROGRAM CONFIG OUT SHARDS.
run_shard() {
    local status=0 out_of_time=false
    "$1" sweep --config "$2" --out "$3" --shard "$SLURM_ARRAY_TASK_ID/$4" \
        ${SLURM_CPUS_PER_TASK:+--threads "$SLURM_CPUS_PER_TASK"} &
    local sweep=$!
    trap 'out_of_time=true; kill -TERM "$sweep" 2>/dev/null || true' USR1
    wait "$sweep" || status=$?
    if $out_of_time; then
        # The signal has cut the first wait short.
        status=0
        wait "$sweep" || status=$?
        if ((status != 0)); then
            echo "out of time: requeueing" >&2
            scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
        fi
    fi
    exit "$status"
}

case ${1:-} in
--run-shard) run_shard "${@:2}" ;;
--run-verify) exec "$2" verify ${SLURM_CPUS_PER_TASK:+--threads "$SLURM_CPUS_PER_TASK"} "$3" ;;
esac

if (($# < 3)) || [[ ! $3 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 CONFIG.toml OUT SHARDS [SBATCH OPTION...]" >&2
    exit 2
fi
for needed in sbatch "${QUASIORDER:-quasiorder}"; do
    command -v "$needed" >/dev/null || { echo "error: cannot find $needed" >&2 && exit 2; }
done
program=$(realpath "$(command -v "${QUASIORDER:-quasiorder}")")
out=$(realpath -m -- "$2") shards=$3 script=$(realpath "$0")

# A mistake shows here, and not an hour later in the queue.
"$program" sweep --config "$1" --out "$out" --shard "1/$shards" --dry-run >&2
mkdir -p "$out.logs"
# The tasks read a copy, so that editing the config cannot change a queued job.
config=$(mktemp "$out.logs/config-XXXXXX.toml")
cat -- "$1" >"$config"
shift 3

array=$(sbatch --parsable --job-name=quasiorder --array="1-$shards" --requeue --signal=B:USR1@60 \
    --chdir="$out.logs" --output='sweep-%A_%a.log' --open-mode=append "$@" \
    "$script" --run-shard "$program" "$config" "$out" "$shards")
array=${array%%;*}
# It runs whatever became of the tasks, since it names what is missing.
verify=$(sbatch --parsable --job-name=quasiorder-verify --dependency="afterany:$array" \
    --chdir="$out.logs" --output='verify-%j.log' "$@" "$script" --run-verify "$program" "$out")
echo "array job $array, verify job ${verify%%;*}, logs in $out.logs"
