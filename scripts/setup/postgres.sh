# shellcheck shell=bash
# PostgreSQL's server programs, which Debian keeps off the path.

find_postgres() { command -v initdb || find /usr/lib/postgresql -name initdb 2>/dev/null | sort -V | tail -n 1 | grep .; }
find_postgres >/dev/null || apt_install "PostgreSQL" postgresql
PATH=$PATH:$(dirname "$(find_postgres)")
