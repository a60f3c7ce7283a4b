# shellcheck shell=bash disable=SC2154
# Rust with the wasm target: a toolchain that has it, else rustup's download, else Debian's packages.
# One toolchain serves native builds too, or cargo would rebuild everything at each switch.

target=wasm32-unknown-unknown
least_rust=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml")
debian_rust=(rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web lld-22)

rust_is_recent() { have rustc && at_least "$(rustc --version | cut -d ' ' -f 2)" "$least_rust"; }
rust_is_ready() {
  # shellcheck disable=SC2086 # Any flags are meant to be split.
  rust_is_recent && cargo clippy --version >/dev/null &&
    [ -d "$(rustc ${CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS:-} --print target-libdir --target $target)" ]
}
add_with_rustup() { rust_is_recent && have rustup && rustup target add $target && rustup component add clippy rustfmt && rust_is_ready; }
# A compiled standard library fits only the compiler that made it.
debian_home() { echo "$cache/rust-$(dpkg-query -Wf '${Version}' rustc-web 2>/dev/null || true)"; }

# Debian has no wasm standard library for this compiler, but it has the source.
build_wasm_std() {
  local lib=$1 work
  work=$(mktemp -d)
  cargo new --quiet --lib --vcs none "$work/empty"
  # The unstable flags touch only this one build. The project itself stays on stable Rust.
  (cd "$work/empty" && RUSTC_BOOTSTRAP=1 RUSTFLAGS='-Zforce-unstable-if-unmarked -Cembed-bitcode=yes' \
    CARGO_PROFILE_RELEASE_PANIC=abort CARGO_TARGET_DIR=$work/target \
    cargo build --release --target $target -Zbuild-std=std,panic_abort,test)
  rm "$work/target/$target/release/deps"/libempty-*
  mkdir -p "$lib.partial"
  cp "$work/target/$target/release/deps"/*.{rlib,rmeta} "$lib.partial"
  mv "$lib.partial" "$lib"
  rm -rf "$work"
}

use_debian_rust() {
  if ! dpkg -s "${debian_rust[@]}" >/dev/null 2>&1; then
    grep -qs bookworm /etc/os-release ||
      stop "Rust $least_rust or later with the wasm target is missing. Install rustup from https://rustup.rs, then run:" \
        "rustup update stable && rustup target add $target"
    apt_install "Rust with the wasm target" "${debian_rust[@]}"
  fi
  local home tool
  home=$(debian_home)
  # Links, so that Debian's Rust shadows rustup's and nothing else on the path moves.
  mkdir -p "$home/bin"
  for tool in cargo rustc rustdoc cargo-clippy clippy-driver cargo-fmt rustfmt; do
    [ -e "$home/bin/$tool" ] || ln -sf "/usr/bin/$tool" "$home/bin/$tool"
  done
  [ -e "$home/bin/rust-lld" ] || ln -sf /usr/bin/lld-22 "$home/bin/rust-lld"
  export PATH=$home/bin:$PATH
  [ -d "$home/sysroot/lib/rustlib/$target/lib" ] || build_wasm_std "$home/sysroot/lib/rustlib/$target/lib"
  export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=--sysroot=$home/sysroot
  # This would override the line above.
  unset RUSTFLAGS
}

have cc || apt_install "A C compiler" build-essential ca-certificates
{ have pkg-config && pkg-config --exists openssl; } || apt_install "OpenSSL's development package" pkg-config libssl-dev
if ! rust_is_ready; then
  # Where Debian's has been needed once, rustup's download is not tried at every build.
  if [ -d "$(debian_home)/sysroot" ] || ! add_with_rustup; then use_debian_rust; fi
fi
