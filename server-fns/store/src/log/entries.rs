//! Reads entries out of the database.

use std::{any::Any, collections::BTreeMap, sync::OnceLock};

use sealmark_verifier::{
    credential::{Credential, CredentialSubject},
    digest::Digest,
    json,
    log::{Content, Entry, Hash},
    record::Position,
};
use serde_json::Value;

use super::packed::{LeftOut, Packed};
use crate::{
    Error, Result,
    db::{Connection, Sql, from_json},
};

/// An entry, in each form that judging by it and putting it in a bundle need.
pub struct LoadedEntry {
    /// Where and when it was logged.
    pub at: Position,
    /// What it says.
    pub content: Content,
    /// Its JSON, as logged.
    pub(crate) text: String,
    /// The RFC 8785 form of that.
    pub(crate) canonical: String,
    pub(super) leaf: Hash,
    /// If it is a licence, what the statements under it leave out.
    pub(super) left_out: Option<LeftOut>,
    /// The credential in it, once its signature has held.
    credential: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl LoadedEntry {
    pub(super) fn new(index: u64, text: String) -> Result<Self> {
        let value: Value = from_json(&text)?;
        let (Entry { time, content, .. }, canonical) = (json::read(&value)?, json::canonical(&value)?);
        let (at, leaf) = (Position { index, time }, Hash::of_leaf(Digest::of(&canonical)));
        Ok(Self {
            at,
            left_out: token_in(&content).and_then(LeftOut::of),
            content,
            text,
            canonical,
            leaf,
            credential: OnceLock::new(),
        })
    }

    /// The licence or the role credential that it issues, if it issues one.
    pub fn credential<S: CredentialSubject + Send + Sync + 'static>(&self) -> Result<Option<Credential<S>>> {
        let Some(token) = token_in(&self.content) else { return Ok(None) };
        if let Some(checked) =
            self.credential.get().and_then(|checked| checked.downcast_ref::<Credential<S>>())
        {
            return Ok(Some(checked.clone()));
        }
        let checked = Credential::<S>::verify(token)?;
        self.credential.get_or_init(|| Box::new(checked.clone()));
        Ok(Some(checked))
    }
}

fn token_in(content: &Content) -> Option<&str> {
    if let Content::Licence(token) | Content::Roles(token) = content { Some(token) } else { None }
}

/// What is stored for some entries, in log order.
pub(super) struct Stored(Vec<(i64, String)>);

impl Stored {
    /// `indexes` must be distinct.
    pub async fn read(db: &mut Connection, indexes: &[u64]) -> Result<Self> {
        let query = "SELECT log_index, entry FROM log_entries WHERE log_index IN (…)";
        let mut rows: Vec<(i64, String)> = Sql::for_each_of(query, indexes, db).await?;
        rows.sort_unstable_by_key(|(index, _)| *index);
        if rows.len() == indexes.len() {
            Ok(Self(rows))
        } else {
            Err(Error::damaged("a log entry is missing"))
        }
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|(_, stored)| stored.len()).sum()
    }

    /// The positions of the licences that are left out of them.
    pub fn licences(&self) -> Result<Vec<u64>> {
        let packed = self.0.iter().filter_map(|(_, stored)| Packed::parse(stored).transpose());
        Ok(super::distinct(packed.map(|packed| Ok(packed?.licence)).collect::<Result<_>>()?))
    }

    /// Each one's position and JSON. `licence` gives the one at a position.
    pub fn unpack<'t>(
        self,
        licence: impl Fn(u64) -> Option<&'t LeftOut>,
    ) -> impl Iterator<Item = Result<(u64, String)>> {
        self.0.into_iter().map(move |(index, stored)| {
            let Some(packed) = Packed::parse(&stored)? else { return Ok((index.cast_unsigned(), stored)) };
            let licence =
                licence(packed.licence).ok_or_else(|| Error::damaged("a statement's licence is missing"))?;
            Ok((index.cast_unsigned(), packed.unpack(licence)))
        })
    }
}

/// The entries at `indexes`, which must be distinct, in log order and exactly as logged.
pub async fn entries(db: &mut Connection, indexes: &[u64]) -> Result<Vec<(u64, Value)>> {
    let (stored, mut licences) = (Stored::read(db, indexes).await?, BTreeMap::new());
    for (index, entry) in Stored::read(db, &stored.licences()?).await?.0 {
        let Entry { content, .. } = json::read(&from_json(&entry)?)?;
        licences.insert(index.cast_unsigned(), token_in(&content).and_then(LeftOut::of));
    }
    let unpacked = stored.unpack(|index| licences.get(&index)?.as_ref());
    unpacked.map(|entry| entry.and_then(|(index, text)| Ok((index, from_json(&text)?)))).collect()
}
