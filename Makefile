# Each target installs the tools that it needs: see scripts/with.

RUST := scripts/with rust
TESTS := scripts/with rust,tests
WEB_SOURCES := Cargo.toml Cargo.lock Trunk.toml $(shell find app public style verifier server-fns/Cargo.toml server-fns/src \
	-type f -not -path 'server-fns/src/server/*' -not -path '*/tests/*')

.PHONY: demo build package web debug test lint test-rust test-browser

demo: debug
	@target/debug/sealmark demo $(FLAGS)

build: web
	$(RUST) cargo build --locked --release -p sealmark

package: build
	@scripts/package

web: dist/index.html

dist/index.html: $(WEB_SOURCES)
	scripts/with rust,web trunk build --offline

debug: web
	$(RUST) cargo build --locked -p sealmark

test: lint test-rust test-browser

lint: web
	$(RUST) cargo fmt --all --check
	$(TESTS) cargo clippy --locked --workspace --exclude sealmark-app --all-targets -- -D warnings
	$(RUST) cargo clippy --locked --target wasm32-unknown-unknown --workspace --no-default-features --all-targets -- -D warnings
	$(TESTS) eslint --config tests/eslint.config.js --max-warnings 0 public tests
	$(TESTS) tsc --project public
	$(TESTS) tsc --project public/tsconfig.worker.json

test-rust: web
	$(TESTS) cargo test --locked --workspace --exclude sealmark-app $(ONLY)

test-browser: debug
	$(TESTS) playwright test --config tests $(ONLY)
