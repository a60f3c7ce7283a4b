//! The server, tested through its router on a real database.

mod accounts;
mod bundles;
mod chain;
mod checks;
mod fixture;
mod formats;
mod issuance;
mod lists;
mod products;
mod refusals;
mod storage;
mod upkeep;
mod writes;
