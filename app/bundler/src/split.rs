//! Moves the screens that are downloaded later out of a binary: see `app/src/ui/lazy.rs`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow, ensure};
use wasm_split_cli_support::{Options, transform};

/// Writes what is left of the program `name` to `main`, and its later parts and their loader to `out`. Gives those parts.
pub fn split(name: &str, whole: &Path, main: &Path, out: &Path) -> Result<Vec<PathBuf>> {
    let (whole, loader, bindings) = (fs::read(whole)?, format!("./{name}_parts.js"), format!("./{name}.js"));
    let mut options = Options::new(&whole);
    (options.output_dir, options.main_out_path) = (out, main);
    (options.link_name, options.main_module) = (&loader, &bindings);
    let parts =
        transform(options).map_err(|cause| anyhow!("{name} cannot be split: {cause:#}"))?.split_modules;
    ensure!(!parts.is_empty(), "{name} has no screens to split off");
    Ok(parts)
}
