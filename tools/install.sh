#!/usr/bin/env bash
# Installs what test.sh needs besides Rust, and does nothing where that is already there. System
# packages come from apt; the rest stays in target/ and tools/browser/node_modules.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh

packages=(pocl-opencl-icd oclgrind mesa-vulkan-drivers libvulkan1 xvfb xdotool libxkbcommon-x11-0
    libxcursor1 libxi6 libx11-xcb1 ffmpeg parallel chromium shellcheck)
python3 -c 'import ensurepip' 2>/dev/null || packages+=(python3-venv)
install_packages "${packages[@]}"

if ! cargo clippy --version >/dev/null 2>&1 || ! cargo fmt --version >/dev/null 2>&1; then
    rustup component add clippy rustfmt
fi

if ! cmp -s tools/requirements.txt target/tools/requirements.txt; then
    python3 -m venv target/tools
    target/tools/bin/python -m pip install -q --disable-pip-version-check -r tools/requirements.txt
    cp tools/requirements.txt target/tools/
fi

install_node_modules
