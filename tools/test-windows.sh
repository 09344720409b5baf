#!/usr/bin/env bash
# Installs what it needs (on Debian 12), builds for 64-bit Windows and runs the tests under Wine. Then
# it checks that the code compiles for macOS.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh

step() { printf '\n== %s\n' "$*"; }

windows=x86_64-pc-windows-gnu
built=target/cross/$windows/debug

step "Tools"
install_packages gcc-mingw-w64-x86-64-win32 wine wine64 oclgrind
scratch=$(mktemp -d)
system=$scratch/wine/drive_c/windows/system32
export WINEPREFIX=$scratch/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe="
# Wine reads file names in the locale's encoding.
export LC_ALL=C.UTF-8
# Wine passes OpenCL on to Linux. PoCL would not do there, since it takes over signals that Wine needs.
export OCL_ICD_VENDORS=/usr/lib/oclgrind/liboclgrind-rt-icd.so
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
trap 'wineserver --kill || true; rm -rf "$scratch"' EXIT
mkdir "$WINEPREFIX"
wineserver --persistent
wineboot --init
x86_64-w64-mingw32-gcc -shared -Wall -Werror tools/bcryptprimitives.c -ladvapi32 -o "$system/bcryptprimitives.dll"

step "The default command writes the same bytes as on Linux"
cargo build --locked -p mandel-cli
cargo_for "$windows" build -p mandel-cli
while read -r -a options; do
    "${CARGO_TARGET_DIR:-target}/debug/mandel" render -q "${options[@]}" -o "$scratch/linux.png"
    wine "$built/mandel.exe" render -q "${options[@]}" -o "$scratch/file.png" </dev/null
    wine "$built/mandel.exe" render -q "${options[@]}" -o - </dev/null >"$scratch/stream.png"
    cmp "$scratch/linux.png" "$scratch/file.png"
    cmp "$scratch/linux.png" "$scratch/stream.png"
    echo "the same: ${options[*]}"
done <<'SCENES'
--size 640x480
--size 320x240 --center -0.7435,0.1315 --span 0.002 --rotate 33 --supersample 2 --bits 16
--size 320x240 --center -0.7435,0.1315 --span 0.01 --precision f32 --mapping histogram --hue 200
--size 48x36 --iter 300 --rotate 33 --backend opencl
--size 48x36 --iter 300 --precision f32 --backend opencl
--size 160x120 --center -0.743643887037158704752191506114774,0.131825904205311970493132056385139 --span 1e-20 --iter 20000
--size 320x180 --center 0,1 --span 1e-400 --rotate 10 --iter 5000
SCENES

step "Tests"
cargo_for "$windows" test --workspace --exclude mandel-wgpu --features mandel-cli/cuda --tests --no-fail-fast

step "The command starts without OpenCL, and says so"
rm "$system/opencl.dll"
wine "$built/mandel.exe" backends | grep -F "(OpenCL.dll) is not installed"

# Microsoft's linker cannot be run here, and wants even the functions that no test reaches.
step "Every driver function that the bindings name is defined"
symbols() {
    x86_64-w64-mingw32-nm --just-symbols "$@" 2>/dev/null | grep -E '^(__imp_)?c[lu][A-Z]' | sort -u
}
wanted=$(symbols --undefined-only "$built"/deps/lib{ocl,ocl_core,cust}-*.rlib)
defined=$(symbols --defined-only "$built"/deps/libmandel_{opencl,cuda}-*.rlib)
if grep -vxF "$defined" <<<"$wanted"; then
    echo "add these to define_unreached! in the back end's loader.rs" >&2
    exit 1
fi

step "macOS"
cargo_for aarch64-apple-darwin check -p mandel-cli
