//! Getting back the licences that a wallet has collected but lacks: an answer was lost, or its backup was older.

use leptos::task::spawn_local;
use sealmark_client::offer;
use sealmark_verifier::licence::VerifiedLicence;
use serde_json::json;

use super::Wallet;
use crate::{api::Client, browser, failure::Result, site::site};

impl Wallet {
    /// Takes in the licences that the server knows this wallet to hold, and says whether any was missing.
    pub async fn fetch_licences(self) -> Result<bool> {
        let before = self.current()?.contents;
        let ask = async || {
            let proof = offer::proof(before.key(), &site().public_url, None, browser::now());
            let request =
                json!({"walletDID": before.key().did(), "proof": {"proof_type": "jwt", "jwt": proof}});
            Client::default().send::<Vec<String>>("POST", "/held_licences", &request).await
        };
        let tokens = match ask().await {
            // The refusal has set the wallet's clock.
            Err(failure) if failure.problem().code == "WrongClock" => ask().await?,
            answer => answer?,
        };
        let mut missing = Vec::new();
        for token in tokens.iter().filter(|token| before.licences().iter().all(|held| held.token() != *token))
        {
            missing.push(VerifiedLicence::verify(token)?);
        }
        let mut found = false;
        if !missing.is_empty() {
            self.update(|contents| {
                // Meanwhile another wallet may have been unlocked, or a newer licence collected.
                found =
                    contents.key().did() == before.key().did() && contents.licences() == before.licences();
                for licence in missing.into_iter().filter(|_| found) {
                    contents.add_licence(licence, &site().operator);
                }
            })
            .await?;
        }
        Ok(found)
    }

    /// Fetches what is missing without a word. If that fails, the next unlock and "Request licence" try again.
    pub fn catch_up(self) {
        spawn_local(async move { drop(self.fetch_licences().await) });
    }
}
