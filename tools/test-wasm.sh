#!/usr/bin/env bash
# Installs what it needs (on Debian 12), and checks under Node that the default library, built for
# wasm32-unknown-unknown, writes the same PNG files as the native one. Both have one thread.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh

command -v node >/dev/null || install_packages nodejs
install_packages lld
export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld
cargo_for wasm32-unknown-unknown build --release -p wasm-check --lib
RAYON_NUM_THREADS=1 cargo run --locked --release -q -p wasm-check |
    node tools/browser/wasm.js target/cross/wasm32-unknown-unknown/release/wasm_check.wasm
