//! Joins two admins' edits of one product, so that the later save does not erase the earlier.

use sealmark_verifier::{
    errors,
    name::Label,
    product::{Definition, EventDefinition},
    text::Text,
};

errors! {
    pub(super) enum MergeError {
        ChangedMeanwhile { part: Text } => "Somebody else has changed “{part}” since you opened this screen, so nothing was saved. Open it again to see their change.",
    }
}

type Result<T> = std::result::Result<T, MergeError>;

fn conflict(part: &Label) -> MergeError {
    MergeError::ChangedMeanwhile { part: part.text() }
}

/// `current`, with the changes that turned `seen` into `edited`. It fails if both changed the same thing.
pub(super) fn merge(seen: &Definition, edited: &Definition, current: &Definition) -> Result<Definition> {
    let names =
        |definition: &Definition| Vec::from_iter(definition.events.iter().map(|event| event.name.key()));
    if names(seen) != names(current) {
        return Err(conflict(&current.label));
    }
    let events = seen.events.iter().zip(&edited.events).zip(&current.events);
    Ok(Definition {
        events: events
            .map(|((seen, edited), current)| event(seen, edited, current))
            .collect::<Result<_>>()?,
        rules: list(&seen.rules, &edited.rules, &current.rules, |rule| &rule.label)?,
        output: value(&seen.output, &edited.output, &current.output, &current.label)?,
        expiry: value(&seen.expiry, &edited.expiry, &current.expiry, &current.label)?,
        ..current.clone()
    })
}

fn event(
    seen: &EventDefinition,
    edited: &EventDefinition,
    current: &EventDefinition,
) -> Result<EventDefinition> {
    Ok(EventDefinition {
        label: value(&seen.label, &edited.label, &current.label, &seen.label)?,
        several_actors: value(
            &seen.several_actors,
            &edited.several_actors,
            &current.several_actors,
            &seen.label,
        )?,
        details: list(&seen.details, &edited.details, &current.details, |detail| &detail.label)?,
        conditions: list(&seen.conditions, &edited.conditions, &current.conditions, |condition| condition)?,
        ..current.clone()
    })
}

fn value<T: Clone + PartialEq>(seen: &T, edited: &T, current: &T, part: &Label) -> Result<T> {
    if edited == seen {
        Ok(current.clone())
    } else if current == seen || current == edited {
        Ok(edited.clone())
    } else {
        Err(conflict(part))
    }
}

/// A changed item counts as one removed and one added.
fn list<T: Clone + PartialEq>(
    seen: &[T],
    edited: &[T],
    current: &[T],
    name: fn(&T) -> &Label,
) -> Result<Vec<T>> {
    if edited == seen || edited == current {
        return Ok(current.to_vec());
    }
    if let Some(item) = seen.iter().find(|item| !edited.contains(item) && !current.contains(item)) {
        return Err(conflict(name(item)));
    }
    let mut merged = edited.to_vec();
    merged.retain(|item| current.contains(item) || !seen.contains(item));
    for (place, item) in current.iter().enumerate() {
        if !seen.contains(item) && !merged.contains(item) {
            merged.insert(place.min(merged.len()), item.clone());
        }
    }
    Ok(merged)
}
