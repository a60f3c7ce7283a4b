//! The `sealmark` command.

/// The system's allocator is slow with JSON's many small pieces, and holds on to what threads have freed.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    sealmark::run()
}
