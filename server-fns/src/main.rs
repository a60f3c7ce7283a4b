//! The `sealmark` command.

fn main() -> std::process::ExitCode {
    sealmark::run()
}
