#!/usr/bin/env bash
# Fills a real disk, a small tmpfs in a private mount namespace, then makes room and resumes.
#
#     test-full-disk.sh PROGRAM
set -euo pipefail
program=$(realpath "$1")
if [[ ${2:-} != --inside ]]; then
    exec unshare --map-root-user --mount "$0" "$program" --inside
fi
work=$(mktemp -d)
trap 'umount "$work/disk" 2>/dev/null; rm -rf "$work"' EXIT
cd "$work"
mkdir disk
mount -t tmpfs -o size=100m tmpfs disk

# Runs the sweep, which must end with this exit code and this text.
expect() {
    local status=0
    "$program" sweep 3e7 --out disk/data "${@:3}" >log 2>&1 || status=$?
    if ((status != $1)) || ! grep -q -- "$2" log; then
        echo "expected exit code $1 and '$2', but got $status:" >&2
        cat log >&2
        exit 1
    fi
}

mount -o remount,ro disk
expect 1 'Read-only file system' --force
mount -o remount,rw disk
expect 2 'of disk space'
expect 1 'No space left on device' --force
"$program" status disk/data | grep unfinished
mount -o remount,size=400m disk
expect 0 '^resuming'
"$program" verify disk/data
"$program" sweep 3e7 --out unbroken >/dev/null 2>&1
diff -r unbroken/orders disk/data/orders
echo "the sweep survived a full disk"
