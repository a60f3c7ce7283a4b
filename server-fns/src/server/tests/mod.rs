//! The server, tested through its router on a real database.

mod accounts;
mod backups;
mod bundles;
mod chain;
mod changes;
mod checks;
mod fixture;
mod formats;
mod groups;
mod handovers;
mod inputs;
mod issuance;
mod links;
mod lists;
mod load;
mod moves;
mod outages;
mod products;
mod recalls;
mod refusals;
mod rules;
mod servers;
mod storage;
mod upkeep;
mod works;
mod writes;
