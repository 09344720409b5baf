#!/usr/bin/env bash
# Installs what the tests need (on Debian or Ubuntu), checks all code, and runs every test, those
# that need a device, a display or a browser too.
set -euo pipefail
cd "$(dirname "$0")"

step() { printf '\n== %s\n' "$*"; }

step "Tools"
tools/install.sh
python=target/tools/bin/python

step "Format, lints and types"
cargo fmt --all --check
cargo clippy --locked --workspace --all-features --all-targets -- -D warnings
cargo clippy --locked --workspace --all-features --test cuda_gpu -- -D warnings
RUSTDOCFLAGS="-D warnings" cargo doc --locked --workspace --all-features --no-deps
"$python" -m ruff format --no-cache --check tools
"$python" -m ruff check --no-cache tools
"$python" -m mypy --strict --cache-dir target/mypy tools/*.py
tools/browser/node_modules/.bin/tsc -p tools/browser
"$python" tools/pins.py
shellcheck test.sh .ci/run tools/*.sh

step "The egui example"
cargo fmt --check --manifest-path examples/egui/Cargo.toml
cargo clippy --locked --manifest-path examples/egui/Cargo.toml --target-dir target/egui -- -D warnings

step "Each feature alone"
check_alone() {
    local package=$1
    shift
    for feature in "" "$@"; do
        cargo clippy --locked -p "$package" --no-default-features --features "$feature" -- -D warnings
    done
}
check_alone mandel io exr opencl cuda wgpu conformance image serde
check_alone mandel-cli opencl cuda wgpu serve view
check_alone mandel-opencl
check_alone mandel-cuda
if cargo tree --locked -p mandel -e normal --prefix none | grep -E '^(ocl|cust|wgpu|winit|axum|tokio) '; then
    echo "the default library must not depend on these" >&2
    exit 1
fi

step "The PTX"
"$python" tools/ptx.py

step "The test for NVIDIA hardware fails without it"
log=target/cuda_gpu.log
if CUDA_VISIBLE_DEVICES=-1 cargo test --locked --workspace --all-features --test cuda_gpu &>"$log" ||
    ! grep -q "this test needs a GPU" "$log"; then
    cat "$log"
    exit 1
fi

step "Tests"
cargo test --locked --workspace --all-features --no-fail-fast -- --include-ignored
