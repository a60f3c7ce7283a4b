# shellcheck shell=bash disable=SC2154
# cargo-semver-checks. Needs `rust` first.

have cargo-semver-checks || cargo install --locked --debug --root "$cache" cargo-semver-checks
