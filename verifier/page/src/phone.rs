//! The page as the phone writes it.

use sealmark_verifier::{
    batch::{Batch, Link},
    bundle::Checked,
    identity::Did,
    text,
    text::{Locale, Text, ToText},
};

use crate::{PackNote, document, verdict::Outcome};

/// A shopper's visit.
#[derive(Clone, Copy, Debug)]
pub struct Visit<'a> {
    /// Where the bundle can be downloaded.
    pub bundle_url: &'a str,
    /// What is in the address bar. The batch that is wanted comes from here, not from the HTML.
    pub page_url: &'a str,
    /// The DID to trust.
    pub operator: &'a str,
    /// Whether to say that the data is made up.
    pub demo: bool,
}

impl Visit<'_> {
    /// Checks the bundle, if one could be had, and gives the page's title and body.
    pub fn check(&self, bundle: Option<&[u8]>, locale: &Locale) -> [String; 2] {
        self.write(self.checked(bundle), PackNote::Nothing, locale)
    }

    /// Checks the bundle, and adds what the server has said of the pack's serial number.
    ///
    /// `verify` says whether a range proof shows a relation, given the bytes of each.
    #[doc(hidden)]
    pub fn check_pack(
        &self,
        bundle: Option<&[u8]>,
        note: PackNote,
        verify: &dyn Fn(&[u8], &[u8]) -> bool,
        locale: &Locale,
    ) -> [String; 2] {
        let proved = |checked: Checked<Batch>| {
            checked
                .check_proof(&|relation, proof| verify(&relation.to_bytes(), proof))
                .map_err(|cause| cause.to_text())
        };
        self.write(self.checked(bundle).and_then(proved), note, locale)
    }

    fn write(
        &self,
        mut checked: Result<Checked<Batch>, Text>,
        note: PackNote,
        locale: &Locale,
    ) -> [String; 2] {
        checked.iter_mut().for_each(|checked| checked.cautions.extend(note.caution()));
        let outcome = checked.as_ref().map_or_else(|cause| Outcome::Failed(cause.clone()), Outcome::Checked);
        [
            document::title(outcome.batch(), locale),
            document::body(&outcome, (None, note), self.page_url, self.bundle_url, self.demo, locale)
                .into_string(),
        ]
    }

    fn checked(&self, bundle: Option<&[u8]>) -> Result<Checked<Batch>, Text> {
        let bundle = bundle.ok_or_else(|| text!("The batch's records could not be fetched."))?;
        let operator = Did::parse(self.operator).map_err(|cause| cause.to_text())?;
        let mut checked = Err(text!("This link does not name a batch."));
        for link in Link::readings(self.page_url) {
            checked = checked.or_else(|_| link.check(bundle, &operator).map_err(|cause| cause.to_text()));
        }
        checked
    }
}
