//! Embeds the web files, each also compressed ahead of time.

use std::{
    env, fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use brotli::enc::{BrotliEncoderParams, backward_references::BrotliEncoderMode};
use sha2::{Digest, Sha256};

pub fn embed() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    let mut dist = PathBuf::from("../dist");
    println!("cargo::rerun-if-changed={}", dist.display());
    // A debug build goes without, so that an editor or clippy can check the server by itself.
    if !dist.join(".small").exists() && env::var("PROFILE").is_ok_and(|profile| profile == "release") {
        dist = crate::web::build(&out)?;
    }
    let is_quick = dist.join(".quick").exists();
    let mut files: Vec<PathBuf> =
        fs::read_dir(dist).into_iter().flatten().map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    files.retain(|file| file.is_file() && file.extension().is_some());
    files.sort();
    let read = |file: &PathBuf| {
        Ok((file.file_name().unwrap_or_default().to_string_lossy().into_owned(), fs::read(file)?))
    };
    let files: Vec<(String, Vec<u8>)> = files.iter().map(read).collect::<io::Result<_>>()?;

    let mut version = Sha256::new();
    let mut table = String::new();
    for (name, bytes) in files.into_iter().chain(crate::words::files()?) {
        version.update(Sha256::new().chain_update(name.as_bytes()).chain_update(&bytes).finalize());
        let [plain, brotli, gzip] =
            store(&out, &bytes, is_quick)?.map(|path| format!("include_bytes!({path:?})"));
        table += &format!(
            "sealmark_server::Asset {{ name: {name:?}, plain: {plain}, brotli: {brotli}, gzip: {gzip} }},\n"
        );
    }
    let version: String = format!("{:x}", version.finalize()).chars().take(12).collect();
    let source = format!("Assets {{ version: {version:?}, files: &[\n{table}] }}\n");
    fs::write(out.join("assets.rs"), source)
}

/// Files are named after their contents, so that only those that changed are compressed again.
fn store(out: &Path, bytes: &[u8], is_quick: bool) -> io::Result<[PathBuf; 3]> {
    // Unoptimised WebAssembly is ten times the size, and would take minutes at the best quality.
    let (quality, level) = if is_quick { (1, 1) } else { (11, 9) };
    let plain = out.join(format!("{:x}-{quality}", Sha256::digest(bytes)));
    let (brotli, gzip) = (plain.with_extension("br"), plain.with_extension("gz"));
    if !plain.exists() {
        // Brotli's default context model is for text. This one makes WebAssembly about 1.4 % smaller.
        let mode = match bytes.starts_with(b"\0asm") {
            true => BrotliEncoderMode::BROTLI_FORCE_MSB_PRIOR,
            false => BrotliEncoderMode::BROTLI_MODE_GENERIC,
        };
        let params = BrotliEncoderParams { mode, quality, lgwin: 22, ..BrotliEncoderParams::default() };
        brotli::CompressorWriter::with_params(fs::File::create(&brotli)?, 4096, &params).write_all(bytes)?;
        flate2::write::GzEncoder::new(fs::File::create(&gzip)?, flate2::Compression::new(level))
            .write_all(bytes)?;
        fs::write(&plain, bytes)?;
    }
    Ok([plain, brotli, gzip])
}
