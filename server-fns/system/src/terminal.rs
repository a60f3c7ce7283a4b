//! What a command prints.

use std::io::Write;

/// Prints a line. Unlike `println!` it does not panic when the reader has gone, as `head` does.
pub fn say(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout(), "{line}");
}
