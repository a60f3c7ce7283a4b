//! The server, tested through its router on a real database.

mod accounts;
mod bundles;
mod chain;
mod changes;
mod checks;
mod fixture;
mod formats;
mod inputs;
mod issuance;
mod links;
mod lists;
mod products;
mod recalls;
mod refusals;
mod rules;
mod storage;
mod upkeep;
mod works;
mod writes;
