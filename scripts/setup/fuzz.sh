# shellcheck shell=bash disable=SC2154
# cargo-fuzz, and the compiler for libFuzzer. Needs `rust` first.

have c++ || apt_install "A C++ compiler" g++
have cargo-fuzz || cargo install --locked --debug --root "$cache" cargo-fuzz
