//! Builds the web files that `public/index.html` names. Run from the workspace's root:
//!
//! ```text
//! sealmark-bundler small|plain|quick FOLDER
//! ```
//!
//! `small` is for users. `plain` is the same but for `wasm-opt`, for a machine that has only Rust. `quick` optimises
//! nothing, and is for the demo and for development. An empty file in the folder, such as `.small`, says which it holds.

mod page;
mod panics;
#[cfg(feature = "split")]
mod split;

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use page::{Apart, Page, Program, file_name};
use wasm_bindgen_cli_support::Bindgen;

const TARGET: &str = "wasm32-unknown-unknown";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Small,
    Plain,
    Quick,
}

impl Kind {
    fn splits(self) -> bool {
        cfg!(feature = "split") && self != Self::Quick
    }

    fn profile(self, apart: Option<&Apart>) -> &str {
        if self == Self::Quick { "dev" } else { apart.map_or("web", |apart| &apart.profile) }
    }
}

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (name, kind, dist) = match arguments.as_slice() {
        [name, dist] if name == "small" => (name, Kind::Small, Path::new(dist)),
        [name, dist] if name == "plain" => (name, Kind::Plain, Path::new(dist)),
        [name, dist] if name == "quick" => (name, Kind::Quick, Path::new(dist)),
        _ => bail!("Usage: sealmark-bundler small|plain|quick FOLDER"),
    };
    ensure!(dist.ends_with("dist"), "The folder is emptied first, so it must be named “dist”");
    let page = Page::parse(&fs::read_to_string("public/index.html").context("public/index.html")?)?;
    compile(kind, None)?;
    page.programs
        .iter()
        .filter_map(|program| program.apart.as_ref())
        .try_for_each(|apart| compile(kind, Some(apart)))?;

    if dist.exists() {
        fs::remove_dir_all(dist)?;
    }
    fs::create_dir_all(dist)?;
    on_every_core(&page.programs, |program| bind(program, dist, kind))?;
    for path in &page.copies {
        fs::copy(Path::new("public").join(path), dist.join(file_name(path))).context(path.clone())?;
    }
    fs::write(dist.join("index.html"), page.html)?;
    // Last, so that what a stopped build leaves is not taken for whole.
    Ok(fs::write(dist.join(format!(".{name}")), "")?)
}

fn target_dir() -> PathBuf {
    PathBuf::from(env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// Compiles the app's binaries, or those that are built `apart`.
fn compile(kind: Kind, apart: Option<&Apart>) -> Result<()> {
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "--locked", "--bins", "--target", TARGET, "--profile", kind.profile(apart)]);
    match apart {
        Some(Apart { manifest, features, .. }) => {
            cargo.args(["--features", features, "--manifest-path"]).arg(Path::new("public").join(manifest))
        }
        None => cargo.args(["--package", "sealmark-app"]).args(kind.splits().then_some("--features=split")),
    };
    run(cargo.arg("--target-dir").arg(target_dir()))
}

/// Writes a program's `.js` and `_bg.wasm`, and any parts that it downloads later.
fn bind(program: &Program, out: &Path, kind: Kind) -> Result<()> {
    let Program { name, wasm_opt, is_split, traps_panics, apart } = program;
    let (wasm_opt, is_split) =
        (wasm_opt.as_ref().filter(|_| kind == Kind::Small), *is_split && kind.splits());
    let profile = kind.profile(apart.as_ref());
    let whole = target_dir()
        .join(TARGET)
        .join(if profile == "dev" { "debug" } else { profile })
        .join(format!("{name}.wasm"));
    let main = if is_split { whole.with_extension("main.wasm") } else { whole.clone() };
    let parts: Vec<PathBuf> = match is_split {
        #[cfg(feature = "split")]
        true => split::split(name, &whole, &main, out)?,
        _ => Vec::new(),
    };
    let mut bound = Bindgen::new()
        .input_path(main)
        .out_name(name)
        .web(true)?
        .omit_default_module_path(false)
        // The parts share the main file's table and globals.
        .keep_lld_exports(is_split)
        // wasm-opt sorts the functions by their names, and then drops the names itself.
        .remove_name_section(wasm_opt.is_none())
        .demangle(wasm_opt.is_some())
        .generate_output()?;
    if *traps_panics && wasm_opt.is_some() {
        panics::trap(bound.wasm_mut());
    }
    bound.emit(out)?;
    let Some(arguments) = wasm_opt else { return Ok(()) };
    let optimise =
        |wasm: PathBuf| run(Command::new("wasm-opt").args(arguments).arg(&wasm).arg("--output").arg(&wasm));
    parts.into_iter().chain([out.join(format!("{name}_bg.wasm"))]).try_for_each(optimise)
}

fn on_every_core<T: Sync>(items: &[T], work: impl Fn(&T) -> Result<()> + Sync) -> Result<()> {
    let next = AtomicUsize::new(0);
    let worker = || {
        while let Some(item) = items.get(next.fetch_add(1, Ordering::Relaxed)) {
            work(item)?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        let workers: Vec<_> =
            (0..thread::available_parallelism()?.get()).map(|_| scope.spawn(worker)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|_| anyhow!("A worker crashed"))?)
    })
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("{command:?} could not be started"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}
