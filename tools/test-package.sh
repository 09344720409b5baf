#!/usr/bin/env bash
# Packages every published crate with verification, and checks that the examples, tests and benchmarks in
# each package compile. Nothing is uploaded. Arguments, such as --allow-dirty, go to `cargo package`.
set -euo pipefail
cd "$(dirname "$0")/.."

crates=(mandel)
for crate in mandel-*; do
    grep -q "^publish = false" "$crate/Cargo.toml" || crates+=("$crate")
done
version=$(cargo pkgid -p mandel | sed 's/.*[#@]//')
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# All builds share one folder. Nothing is run, so nothing is optimised, whatever the manifest of `mandel` says.
export CARGO_TARGET_DIR=$PWD/target/packaging CARGO_INCREMENTAL=0
export CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false
unoptimised=$scratch/unoptimised.toml
sed -n 's/^\(.*\.opt-level\) = .*/profile.dev.package.\1 = 0/p' Cargo.toml >"$unoptimised"

# A package has no [patch] section, so `cust` looks for a CUDA toolkit. This is the README's remedy.
export CUDA_LIBRARY_PATH=$CARGO_TARGET_DIR/no-cuda
mkdir -p "$CUDA_LIBRARY_PATH/lib64"

# Verification takes the siblings from a temporary registry, and cargo assumes that a version in a registry
# never changes. So remove what an earlier run unpacked and compiled, or that would be verified instead.
rm -rf "${CARGO_HOME:-$HOME/.cargo}"/registry/src/-*/mandel{,-*}-"$version" \
    "$CARGO_TARGET_DIR"/debug/{.fingerprint,build,deps}/{,lib}mandel*

cargo package --locked --all-features --config "$unoptimised" "${crates[@]/#/--package=}" "$@"

# Verification compiles only libraries and commands. For the rest, each package is unpacked outside the
# workspace and checked alone, so that no sibling turns on a feature that it forgot to ask for.
siblings=$scratch/siblings.toml
for crate in "${crates[@]}"; do
    tar -xzf "$CARGO_TARGET_DIR/package/$crate-$version.crate" -C "$scratch"
    echo "patch.crates-io.$crate.path = '$scratch/$crate-$version'" >>"$siblings"
done
for crate in "${crates[@]}"; do
    printf '\n== %s\n' "$crate"
    folder=$scratch/$crate-$version
    ls "$folder"/{README.md,LICENSE-APACHE,LICENSE-MIT} >/dev/null
    check=(cargo check --all-targets --manifest-path "$folder/Cargo.toml" --config "$unoptimised" --config "$siblings")
    "${check[@]}"
    "${check[@]}" --all-features
done
printf '\nAll %d packages are verified.\n' "${#crates[@]}"
