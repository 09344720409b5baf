#!/usr/bin/env bash
# Builds the explorer as a static folder, target/web/site, and the JavaScript package, target/web/mandel-web-*.tgz.
# It needs Rust and npm. On Debian 12 it installs the rest; elsewhere, first run
# `rustup target add wasm32-unknown-unknown`.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh

out=target/web
package=$out/package site=$out/site

install_node_modules

rm -rf "$out"
mkdir -p "$package" "$site/package"
# A module does not load where any of its instructions is missing, so there is one with relaxed SIMD and one without.
for name in relaxed simd128; do
    build_for_web "$name" --lib
    bind_for_web "target/cross-$name/wasm32-unknown-unknown/web/mandel_web.wasm" \
        --omit-default-module-path --out-dir "$out/$name" --out-name bindings
    mv "$out/$name/bindings_bg.wasm" "$package/$name.wasm"
done
# One script serves both.
cmp "$out"/{relaxed,simd128}/bindings.js
cp "$out/relaxed/bindings.js" mandel-web/package/*.js "$package"
rm -r "${out:?}"/{relaxed,simd128}

cp "$package"/* "$site/package"
cp mandel-page/site/* "$site"
cp mandel-web/source.js "$site"
rm "$site"/*.ts

cp mandel-web/{README.md,LICENSE-*,package/package.json} "$package"
tools/browser/node_modules/.bin/tsc --allowJs --declaration --emitDeclarationOnly --skipLibCheck --strict \
    --target es2023 --module preserve --outDir "$package" mandel-web/package/index.js
npm pack --silent --pack-destination "$out" "./$package" >/dev/null
echo "The explorer is in $site, and the package is $(echo "$out"/*.tgz)."
