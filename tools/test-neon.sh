#!/usr/bin/env bash
# Runs the tests of the CPU back end for 64-bit Arm, under QEMU. It needs Debian's
# qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross, and Rust's library for the target.
set -euo pipefail
cd "$(dirname "$0")/.."

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L ${ARM_ROOT:-/usr/aarch64-linux-gnu}"
cargo test --locked --target aarch64-unknown-linux-gnu -p mandel-cpu --tests "$@"
