//! The bundler splits a binary by its relocations, which the linker keeps only if it is asked to.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if cfg!(feature = "split") {
        println!("cargo::rustc-link-arg-bin=desk=--emit-relocs");
        println!("cargo::rustc-link-arg-bin=portal=--emit-relocs");
    }
}
