//! The server, tested through its router on a real database.

#![expect(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    reason = "a test fails by panicking"
)]

mod accounts;
mod applications;
mod attachments;
mod audits;
mod backups;
mod budgets;
mod bundles;
mod caches;
mod chain;
mod changes;
mod checks;
mod clinic;
mod clocks;
mod consent;
mod days;
mod epcis;
mod erasure;
mod fhir;
mod fixture;
mod floods;
mod formats;
mod groups;
mod handovers;
mod inputs;
mod issuance;
mod links;
mod lists;
mod load;
mod lockers;
mod moves;
mod news;
mod notices;
mod office;
mod outages;
mod outbox;
mod people;
mod permissions;
mod products;
mod recalls;
mod recoveries;
mod refusals;
mod register;
mod retries;
mod rules;
mod run;
mod sealed_files;
mod secrets;
mod servers;
mod sign_ins;
mod storage;
mod supply;
mod threads;
mod upkeep;
mod witnesses;
mod workload;
mod works;
mod writes;
