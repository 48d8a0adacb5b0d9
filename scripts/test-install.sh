#!/usr/bin/env bash
# Installs the committed tree from git and from the `cargo package` archive, and sweeps with each
# binary from an empty folder. The second is built without GMP.
set -euo pipefail
root=$(dirname "$(dirname "$(realpath "$0")")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The dependencies of a release build serve again. The installs get a copy, so as not to replace its binary.
mkdir "$work/target"
cp -a "$root/target/release" "$work/target/" 2>/dev/null || true
export CARGO_TARGET_DIR=$work/target

# These only show that the source is whole, so our own crate goes unoptimised.
install=(cargo install --quiet --locked --config profile.release.package.quasiorder.opt-level=0)
"${install[@]}" --git "file://$root" --root "$work/git"
cargo package --quiet --no-verify --allow-dirty --manifest-path "$root/Cargo.toml"
tar -xzf "$CARGO_TARGET_DIR"/package/quasiorder-*.crate -C "$work"
"${install[@]}" --no-default-features --path "$work"/quasiorder-* --root "$work/archive"
for source in git archive; do
    (cd "$work/$source" && bin/quasiorder sweep 1e6 | grep '^wrote 499,999 rows')
done
if ldd "$work/archive/bin/quasiorder" | grep gmp; then exit 1; fi
