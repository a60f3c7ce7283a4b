# shellcheck shell=bash
# What the benchmark needs besides the tests' tools.

have wrk || apt_install "The load generator wrk" wrk
