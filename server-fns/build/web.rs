//! Builds the web files for `cargo install`, which does not run `make`.

use std::{
    env,
    ffi::OsString,
    io,
    path::{Path, PathBuf},
    process::Command,
};

const TARGET: &str = "wasm32-unknown-unknown";

/// Leaves them in a folder inside `out`, and gives that folder.
pub fn build(out: &Path) -> io::Result<PathBuf> {
    let dist = out.join("dist");
    let kind = if has_wasm_opt() { "small" } else { "plain" };
    run(cargo()?
        .args(["run", "--locked", "--package", "sealmark-bundler", kind])
        .arg(&dist)
        .env("CARGO_TARGET_DIR", out.join("web")))?;
    Ok(dist)
}

/// A Cargo whose compiler has the wasm target. One that lacks it is given it, as `make` would.
fn cargo() -> io::Result<Command> {
    if has_wasm_target()
        || run(command("rustup").args(["target", "add", TARGET])).is_ok() && has_wasm_target()
    {
        return Ok(command("cargo"));
    }
    if run(command("bash").args(["scripts/with", "rust", "true"])).is_err() {
        return Err(io::Error::other(format!(
            "Sealmark's web files cannot be built, because Rust's wasm target is missing. Run: rustup target add {TARGET}"
        )));
    }
    let mut cargo = command("bash");
    cargo.args(["scripts/with", "rust", "cargo"]).env_remove("RUSTC").env_remove("RUSTDOC");
    Ok(cargo)
}

fn has_wasm_target() -> bool {
    let flags = env::var("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS").unwrap_or_default();
    let library = output(command("rustc").args(flags.split_whitespace()).args([
        "--print",
        "target-libdir",
        "--target",
        TARGET,
    ]));
    library.is_some_and(|path| Path::new(path.trim()).is_dir())
}

/// Earlier versions cannot read what rustc emits.
fn has_wasm_opt() -> bool {
    let version = output(command("wasm-opt").arg("--version"));
    version.and_then(|version| version.split_whitespace().nth(2)?.parse::<u32>().ok()) >= Some(120)
}

/// A command in the workspace's root, without what Cargo set for the native build.
fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    let is_native = |name: &OsString| {
        let name = name.to_string_lossy();
        ["CARGO_CFG_", "CARGO_FEATURE_", "CARGO_ENCODED_", "CARGO_BUILD_", "RUSTFLAGS", "NO_COLOR"]
            .iter()
            .any(|start| name.starts_with(start))
    };
    for name in env::vars_os().map(|(name, _)| name).filter(is_native) {
        command.env_remove(name);
    }
    command.current_dir("..");
    command
}

fn output(command: &mut Command) -> Option<String> {
    String::from_utf8(command.output().ok()?.stdout).ok()
}

fn run(command: &mut Command) -> io::Result<()> {
    // Cargo reads this script's own output as instructions.
    if command.stdout(io::stderr()).status()?.success() {
        Ok(())
    } else {
        Err(io::Error::other(format!("{command:?} failed")))
    }
}
