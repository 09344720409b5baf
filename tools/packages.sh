# shellcheck shell=bash
# Getting Debian's packages, for the scripts that source this from the top of the workspace.

apt_as_root() {
    local command=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 "$@")
    ((EUID == 0)) || command=(sudo "${command[@]}")
    "${command[@]}"
}

# Installs those of the packages that are missing.
install_packages() {
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    if ((${#missing[@]})); then
        apt_as_root update
        apt_as_root install -y --no-install-recommends "${missing[@]}"
    fi
}

# Installs the TypeScript compiler and the driver of the browser tests.
install_node_modules() {
    command -v npm >/dev/null || install_packages nodejs npm
    if [[ ! tools/browser/node_modules -nt tools/browser/package-lock.json ]]; then
        npm ci --prefix tools/browser --no-audit --no-fund
    fi
}

dependencies_of() {
    apt-cache depends --important "$@" | awk '$1 == "Depends:" { print $2 }'
}

# Debian 12's newest Rust, with the source of its standard library. Installing it would remove the
# system's own Rust, so it is unpacked into a folder.
unpack_rust() {
    local folder=$1 standard libraries
    [[ ! -e $folder/complete ]] || return 0
    apt_as_root update
    standard=$(dependencies_of libstd-rust-web-dev)
    if [[ -z $standard ]]; then
        echo "apt has no rustc-web; add Rust's library for the target with \`rustup target add\`" >&2
        return 1
    fi
    mapfile -t libraries < <(dependencies_of cargo-web "$standard" | grep '^lib')
    install_packages "${libraries[@]}"
    rm -rf "$folder"
    mkdir -p "$folder"
    (
        cd "$folder" || exit
        apt-get -qq download rustc-web cargo-web rust-web-src libstd-rust-web-dev "$standard"
        for package in *.deb; do dpkg -x "$package" .; done
        rm ./*.deb
    )
    touch "$folder/complete"
}

# cargo_for TARGET COMMAND [ARGUMENT...] runs cargo for another platform, in $cross or target/cross: the usual
# cargo if it has the standard library for that, and else Debian's, which builds it.
cargo_for() {
    local target=$1 rust=$PWD/target/debian-rust
    local panic=panic_unwind
    [[ $target != wasm* ]] || panic=panic_abort
    local command=(cargo "$2" --locked --target "$target" --target-dir "${cross:-target/cross}")
    shift 2
    if [[ -d $(rustc --print target-libdir --target "$target") ]]; then
        "${command[@]}" "$@"
        return
    fi
    unpack_rust "$rust"
    if [[ $target == wasm* ]]; then
        install_packages lld
        export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld
    fi
    PATH=$rust/usr/bin:$PATH LD_LIBRARY_PATH=$rust/usr/lib/$(gcc -print-multiarch) RUSTC_BOOTSTRAP=1 \
        "${command[@]}" "-Zbuild-std=std,$panic" "$@"
}

# build_for_web relaxed|simd128 [ARGUMENT...] builds mandel-web with or without relaxed SIMD, in target/cross-NAME. The
# module names its source files in the messages of panics, so the builder's own folders are taken out of their paths.
build_for_web() {
    local cross=target/cross-$1 features=+simd128
    [[ $1 != relaxed ]] || features+=,+relaxed-simd
    local flags=(-C "target-feature=$features" "--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo" "--remap-path-prefix=$PWD=.")
    shift
    CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}") \
        cargo_for wasm32-unknown-unknown build --profile web -p mandel-web "$@"
}

# bind_for_web MODULE [ARGUMENT...] runs wasm-bindgen, whose tool has to be of the same version as its library.
bind_for_web() {
    local version PATH=$PWD/target/wasm-bindgen/bin:$PATH
    version=$(cargo pkgid wasm-bindgen | sed 's/.*@//')
    if [[ $(wasm-bindgen --version 2>/dev/null) != "wasm-bindgen $version" ]]; then
        cargo install --debug --root target/wasm-bindgen wasm-bindgen-cli --version "$version" --bin wasm-bindgen
    fi
    wasm-bindgen --target web --no-typescript --remove-name-section --remove-producers-section "$@"
}
