#!/usr/bin/env bash
# Installs what it needs (on Debian 12), and runs the tests of the CPU back end for 64-bit Arm, under
# QEMU. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh

install_packages qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L ${ARM_ROOT:-/usr/aarch64-linux-gnu}"
cargo_for aarch64-unknown-linux-gnu test -p mandel-cpu --tests "$@"
