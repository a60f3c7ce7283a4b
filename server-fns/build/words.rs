//! Joins the parts in `public/words/` into one file for each mode, which compresses far better than its parts do.

use std::{fs, io};

const FOLDER: &str = "../public/words";

/// `extra` is added to the wallet's, `scheme` to the portal's and `records` to the desk's.
/// `all` is for a consumer page that has to say why its check failed.
const MODES: [(&str, &[&str]); 8] = [
    ("page", &["page"]),
    ("wallet", &["page", "app", "trade", "wallet"]),
    ("portal", &["page", "app", "trade", "people", "rest"]),
    ("desk", &["page", "app", "people", "desk"]),
    ("records", &["records"]),
    ("scheme", &["scheme", "supply"]),
    ("extra", &["extra", "supply"]),
    ("all", &["page", "app", "trade", "wallet", "people", "desk", "records", "rest"]),
];

/// Each file's name and contents: a JSON array of its parts.
pub fn files() -> io::Result<Vec<(String, Vec<u8>)>> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let mut files = Vec::new();
    for (mode, parts) in MODES {
        for language in ["el", "tr"] {
            let read = |part: &&str| -> io::Result<String> {
                Ok(fs::read_to_string(format!("{FOLDER}/{part}.{language}.json"))?
                    .lines()
                    .map(str::trim)
                    .collect())
            };
            let parts: Vec<String> = parts.iter().map(read).collect::<io::Result<_>>()?;
            files.push((format!("{mode}.{language}.json"), format!("[{}]", parts.join(",")).into_bytes()));
        }
    }
    Ok(files)
}
