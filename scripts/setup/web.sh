# shellcheck shell=bash disable=SC2154
# What turns the app into web files: Trunk, wasm-bindgen and wasm-opt. Needs `rust` first.

trunk_version=0.21.14
binaryen_version=132.0.0
# The command must match the library exactly.
bindgen_version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' "$root/Cargo.lock")

is_version() { have "$1" && [ "$("$1" --version | cut -d ' ' -f 2)" = "$2" ]; }

# Unoptimised builds of these two are made in half the time, and are fast enough.
install_tool() { CARGO_PROFILE_DEV_DEBUG=false CARGO_PROFILE_DEV_DEBUG_ASSERTIONS=false cargo install --force --debug --root "$cache" "$@"; }
# Side by side, because each ends with a long stretch on one core.
is_version trunk $trunk_version || install_tool --locked --no-default-features trunk@$trunk_version &
trunk_job=$!
is_version wasm-bindgen "$bindgen_version" || install_tool --bin wasm-bindgen "wasm-bindgen-cli@$bindgen_version"

# Debian's wasm-opt is too old for what rustc emits.
if ! have wasm-opt || ! at_least "$(wasm-opt --version | cut -d ' ' -f 3)" 120; then
  have npm || apt_install "npm" nodejs npm
  npm install --global --prefix "$cache" binaryen@$binaryen_version
fi
wait $trunk_job
hash -r

# Trunk runs offline, so that it never downloads tools of its own.
cargo fetch --locked --quiet --manifest-path "$root/Cargo.toml"
