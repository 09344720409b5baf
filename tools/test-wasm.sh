#!/usr/bin/env bash
# Installs what it needs (on Debian 12), builds the JavaScript package and the static explorer, and tests both in real
# browsers against the native command. The arguments name the browsers, of those that `browsers` lists by default.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh

browsers=(chromium chromium-unfused firefox webkit)
((! $#)) || browsers=("$@")
packages=(chromium)
[[ ${browsers[*]} != *firefox* ]] || packages+=(firefox-esr)
[[ ${browsers[*]} != *webkit* ]] || packages+=(webkit2gtk-driver xvfb xauth)
install_packages "${packages[@]}"

# Clippy needs the target's standard library in the usual toolchain, so `test.sh` cannot see the code for WebAssembly.
if [[ -d $(rustc --print target-libdir --target wasm32-unknown-unknown) ]]; then
    for features in +simd128,+relaxed-simd +simd128; do
        RUSTFLAGS="-C target-feature=$features" cargo clippy --locked --target wasm32-unknown-unknown -p mandel-web -- -D warnings
    done
else
    echo "The code for WebAssembly is not linted; that needs \`rustup target add wasm32-unknown-unknown\`." >&2
fi

tools/build-web.sh
cargo build --locked --release -p mandel-cli --no-default-features

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r target/web/site "$scratch"
build_for_web simd128 --example explorer
bind_for_web target/cross-simd128/wasm32-unknown-unknown/web/examples/explorer.wasm --out-dir "$scratch/example"

node tools/browser/package.js "$scratch" target/release/mandel "${browsers[@]}"
node tools/browser/explore.js target/web/site
echo "The static explorer passes in Chromium."
