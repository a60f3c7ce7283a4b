//! Publishes what went into a finished batch, and does so anew whenever that changes.

use std::collections::BTreeSet;

use sealmark_store::{Result, log::Writer, record};
use sealmark_verifier::{
    batch::{
        Batch, DocumentId,
        assessment::{ASSESSED, Assessment, Sourced},
    },
    json,
    name::Label,
    supply::{Chooser, Origin},
};

use super::{alerts, register::Scheme};
use crate::{
    books::figures::Rows,
    books::{self, Books, fault},
    business::{Business, Field},
};

/// Keeps a page, and a bundle, short.
const MOST_NAMES: usize = 100;

/// The assessments that an entry has made due.
pub(crate) struct Due(Vec<(DocumentId, Assessment)>);

/// Those of the batches `ids` whose assessments have changed. One that has just `signed` a statement needs one anyway.
pub(super) async fn due(
    books: &mut Books<'_>,
    scheme: &Scheme,
    changes: &mut Rows,
    ids: &[DocumentId],
    signed: Option<&DocumentId>,
) -> Result<Due> {
    let mut due = Vec::new();
    for id in ids {
        let Some(findings) = books.findings(id, &scheme.products.0).await.map_err(fault)? else { continue };
        let Some(mut assessment) = books.assess(id, &findings, &scheme.products.0).await.map_err(fault)?
        else {
            continue;
        };
        let names_farms = !books
            .consenting(Chooser::Producer, &[findings.vat.owner].into())
            .await
            .map_err(fault)?
            .is_empty();
        for (sourced, (_, goods)) in assessment.materials.iter_mut().zip(&findings.goods) {
            let named = if names_farms {
                books.consenting(Chooser::Farm, &goods.origin.farms).await.map_err(fault)?
            } else {
                Vec::new()
            };
            add_names(sourced, &goods.origin, &named, scheme);
        }
        super::counting::batch(books, changes, id, &findings).await?;
        alerts::follow_batch(books, scheme, id, &findings).await?;
        let key = format!("Assessed {id}");
        if Some(id) == signed
            || books::page::<Option<Assessment>>(books, &key).await?.as_ref() != Some(&assessment)
        {
            books::put(books, key, &assessment)?;
            due.push((id.clone(), assessment));
        }
    }
    Ok(Due(due))
}

fn add_names(sourced: &mut Sourced, origin: &Origin, named: &[u64], scheme: &Scheme) {
    let list = |numbers: Vec<&u64>, word: fn(&Business) -> &str| {
        let words: BTreeSet<&str> =
            numbers.into_iter().filter_map(|number| scheme.register.numbered(*number)).map(word).collect();
        words.into_iter().filter_map(|word| Label::parse(word).ok()).take(MOST_NAMES).collect()
    };
    sourced.districts = list(origin.farms.iter().collect(), |farm| farm.detail(Field::District));
    // A farm that carries its own goods is named only as a farm is.
    let may_be_named = |carrier: &&u64| !origin.farms.contains(carrier) || named.contains(carrier);
    sourced.carriers =
        list(origin.carriers.iter().filter(may_be_named).collect(), |carrier| carrier.name.as_str());
    sourced.named = list(named.iter().collect(), |farm| farm.name.as_str());
}

impl Due {
    pub async fn log(self, write: &mut Writer<'_>) -> Result<()> {
        for (id, assessment) in self.0 {
            record::annex::<Batch>(write, id.as_str(), ASSESSED, json::write(&assessment)).await?;
        }
        Ok(())
    }
}
