//! The screens that make, unlock and look after a wallet.

mod backup;
mod create;
mod entrance;
mod my_wallet;
mod others;
mod security;

pub use backup::reminder as backup_reminder;
pub use entrance::entrance;
pub use my_wallet::{Address, my_wallet};
pub use others::{invitation, others};
pub use security::{change_password, passkey, private_key};
