#!/usr/bin/env bash
# Runs a command in the project's own Python environment, which it creates in target/venv.
#
#     python-env.sh python scripts/check_readers.py target/release/quasiorder
set -euo pipefail
scripts=$(dirname "$(realpath "$0")")
venv=$(dirname "$scripts")/target/venv
if ! cmp -s "$scripts/requirements.txt" "$venv/requirements.txt"; then
    python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --requirement "$scripts/requirements.txt"
    cp "$scripts/requirements.txt" "$venv/"
fi
PATH=$venv/bin:$PATH exec "$@"
