//! Makes a panic a bare trap, for a program that has no hook and so would never show its message.
//!
//! `wasm-opt` then drops the formatting code, and each caller's arguments. Only nightly Rust can do this itself.

use walrus::{FunctionKind, Module};

/// What is in the names of `core`'s ways to panic. None of them returns.
const PANICS: [&str; 8] = [
    "::panicking::",
    "::cell::panic_already_",
    "::option::expect_failed",
    "::option::unwrap_failed",
    "::result::unwrap_failed",
    "::slice::copy_from_slice_impl::len_mismatch_fail",
    "::slice::index::slice_index_fail",
    "::str::slice_error_fail",
];

pub fn trap(module: &mut Module) {
    let is_panic = |name: &str| {
        name.starts_with("core")
            && PANICS.iter().any(|part| name.split('<').next().is_some_and(|path| path.contains(part)))
    };
    for function in module.funcs.iter_mut().filter(|function| function.name.as_deref().is_some_and(is_panic))
    {
        if let FunctionKind::Local(function) = &mut function.kind {
            let mut body = function.builder_mut().func_body();
            body.instrs_mut().clear();
            body.unreachable();
        }
    }
}
