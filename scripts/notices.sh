#!/usr/bin/env bash
# Writes python/licences/CRATES with cargo-about, which it installs into target/tools. With --check, it fails
# instead if that file is out of date.
set -euo pipefail
cd "$(dirname "$0")/.."
notices=python/licences/CRATES
# A crate's version never changes, so these decide the notices. The tool itself would add minutes to CI.
crates=$(cargo tree --quiet --locked --package quasiorder-python --edges normal --target all --prefix none)
stamp="Made from: $(cut -d ' ' -f 1,2 <<<"$crates" | LC_ALL=C sort -u | cat - python/about.{toml,hbs} | sha256sum | cut -c -16)"
if [[ ${1-} == --check ]]; then
    [[ $(tail -n 1 "$notices") == "$stamp" ]] || { echo "$notices is out of date; run $0" >&2; exit 1; }
    exit
fi
cargo install --quiet --locked --features cli --root target/tools cargo-about@0.9.3
cargo fetch --quiet --locked
text=$(target/tools/bin/cargo-about generate --frozen --fail --manifest-path python/Cargo.toml python/about.hbs | tr -d '\r')
printf '%s\n\n%s\n' "$text" "$stamp" >"$notices"
