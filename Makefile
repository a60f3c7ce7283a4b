# Each target installs the tools that it needs: see scripts/with.

RUST := scripts/with rust
TESTS := scripts/with rust,tests,postgres
ALL_TOOLS := scripts/with rust,tests,postgres,peers,go,engines
VECTORS := $(wildcard $(or $(SEALMARK_VECTORS),../shared/vectors))
WEB_SOURCES := Cargo.toml Cargo.lock $(shell find app public style verifier server-fns/client \
	-type f -not -path '*/tests/*' -not -path 'public/words/*')

# Every native command below names the same packages, since others would compile most dependencies again.
NATIVE := --locked --workspace --exclude sealmark-app --features sealmark/fabric
# Clippy is the compiler of our own crates, with warnings denied. `cargo clippy` would go through every dependency a second time.
CARGO := env RUSTC_WORKSPACE_WRAPPER=clippy-driver CLIPPY_ARGS=-Dwarnings cargo

# Cargo would otherwise look for a job server that it has not been given.
unexport MAKEFLAGS MFLAGS
# One more than there are cores, since each test also waits for a disk.
export RUST_TEST_THREADS ?= $(shell echo $$(($$(getconf _NPROCESSORS_ONLN) + 1)))

.PHONY: demo build package web debug check test lint lint-native lint-wasm lint-js test-rust test-build test-browser semver bench fuzz

demo: debug
	@target/debug/sealmark demo $(FLAGS)

build: web
	$(RUST) cargo build --locked --release -p sealmark --features "$(FEATURES)"

package: build
	@scripts/package

web: dist/.small

dist/.small: $(WEB_SOURCES) | target/debug/sealmark-bundler
	scripts/with rust,web target/debug/sealmark-bundler small dist

target/debug/sealmark-bundler: $(wildcard app/bundler/src/*) Cargo.lock
	$(RUST) $(CARGO) build $(NATIVE) --bin sealmark-bundler

dist/.quick: $(WEB_SOURCES)
	$(RUST) cargo run --locked -p sealmark-bundler --no-default-features quick dist

debug: dist/.quick
	$(RUST) cargo build --locked -p sealmark

check:
	$(RUST) cargo fmt --all --check
	$(RUST) $(CARGO) test $(NATIVE) --no-run
	$(RUST) $(CARGO) test $(NATIVE) --lib --bin sealmark-bundler --quiet

# Building the web files often keeps only one core busy, so the native code is built beside it.
test:
	scripts/with rust,tests true
	$(MAKE) target/debug/sealmark-bundler
	$(MAKE) --jobs=3 web lint-js lint-native
	$(MAKE) --jobs=2 lint-wasm test-build
	$(MAKE) test-rust test-browser

lint: lint-native lint-wasm lint-js

lint-native:
	$(RUST) cargo fmt --all --check
	$(RUST) $(CARGO) build $(NATIVE) --all-targets

lint-wasm:
	$(RUST) cargo clippy --locked --profile web --target wasm32-unknown-unknown --all-targets --no-default-features \
		--features sealmark-app/split $(addprefix -p ,sealmark sealmark-app sealmark-client sealmark-page sealmark-verifier) -- -D warnings
	$(RUST) cargo clippy --locked --profile web --target wasm32-unknown-unknown --all-targets -p sealmark-range --features browser -- -D warnings

lint-js:
	$(ALL_TOOLS) eslint --config tests/eslint.config.js --max-warnings 0 public tests
	$(TESTS) tsc --project public
	$(TESTS) tsc --project public/tsconfig.worker.json

# A test that needs the public vectors or PostgreSQL is reported as ignored, but for the run that has them.
test-rust:
	$(TESTS) $(CARGO) test $(NATIVE) $(ONLY)
	$(if $(VECTORS),$(TESTS) $(CARGO) test $(NATIVE) --tests in_public_vectors -- --ignored)
	$(TESTS) scripts/postgres for $(CARGO) test $(NATIVE) --test api $(ONLY) -- --include-ignored --skip in_public_vectors

test-browser: test-build
	$(ALL_TOOLS) playwright test --config tests $(ONLY)

test-build: web
	$(RUST) $(CARGO) build $(NATIVE) --all-targets

semver:
	scripts/with rust,semver scripts/semver

bench: web
	$(RUST) cargo build --locked --release -p sealmark --features fabric --bins --examples
	SEALMARK_TEST_BINARY=$(CURDIR)/target/release/sealmark scripts/with tests,postgres,bench node tests/bench/main.js $(ONLY)

fuzz:
	scripts/with rust,fuzz scripts/fuzz $(ONLY)
