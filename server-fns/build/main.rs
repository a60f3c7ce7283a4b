//! Puts the web files into the binary, building them first where `make` has not.

#[cfg(feature = "server")]
mod embed;
#[cfg(feature = "server")]
mod web;
#[cfg(feature = "server")]
mod words;

fn main() {
    println!("cargo::rerun-if-changed=build");
    #[cfg(feature = "server")]
    if let Err(cause) = embed::embed() {
        cause.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
}
