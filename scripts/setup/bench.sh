# shellcheck shell=bash
# What the benchmark needs besides the tests' tools.

PATH=$PATH:/usr/sbin
have wrk || apt_install "The load generator wrk" wrk
have nginx || apt_install "nginx, which scans are measured against," nginx
