//! The bundler splits a binary by its relocations, which the linker keeps only if it is asked to.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if cfg!(feature = "split") {
        for mode in ["wallet", "portal", "desk"] {
            println!("cargo::rustc-link-arg-bin={mode}=--emit-relocs");
        }
    }
}
