//! Which labels are translated: only those that came with their product.
//!
//! A translation is right only for the product that it was written for. In Greek, a wine's "Harvest date"
//! is that of the grape harvest, which an admin's olives must not be given.

use super::{DetailType, DetailValue, EventDefinition, Reading, Rule};
use crate::name::{Label, ProductName, Wording};

/// A paragraph for each product in `server-fns/service/products/`: its name, and then its labels.
const TRANSLATED: &str = include_str!("translated-labels.txt");

/// Something that holds labels of a product.
pub trait Labelled {
    /// Marks the labels that did not come with `product`, so that they are shown as typed. JSON does not
    /// carry the mark, so this follows reading.
    fn mark_own_labels(&mut self, product: &ProductName);
}

impl Labelled for Label {
    fn mark_own_labels(&mut self, product: &ProductName) {
        let lines = TRANSLATED.split('\n').skip_while(|line| *line != product.as_str());
        let is_built_in = lines.skip(1).take_while(|line| !line.is_empty()).any(|line| line == self.as_str());
        self.set_wording(if is_built_in { Wording::BuiltIn } else { Wording::Own });
    }
}

impl<T: Labelled> Labelled for [T] {
    fn mark_own_labels(&mut self, product: &ProductName) {
        self.iter_mut().for_each(|item| item.mark_own_labels(product));
    }
}

impl Labelled for EventDefinition {
    fn mark_own_labels(&mut self, product: &ProductName) {
        self.label.mark_own_labels(product);
        self.conditions.mark_own_labels(product);
        for detail in &mut self.details {
            detail.label.mark_own_labels(product);
            if let DetailType::Choice { options } | DetailType::Shares { options } = &mut detail.kind {
                options.mark_own_labels(product);
            }
        }
    }
}

impl Labelled for Rule {
    fn mark_own_labels(&mut self, product: &ProductName) {
        self.label.mark_own_labels(product);
        self.option.as_mut_slice().mark_own_labels(product);
    }
}

impl Labelled for Reading {
    fn mark_own_labels(&mut self, product: &ProductName) {
        self.label.mark_own_labels(product);
        match &mut self.value {
            DetailValue::Choice(option) => option.mark_own_labels(product),
            DetailValue::Shares(shares) => {
                shares.iter_mut().for_each(|(option, _)| option.mark_own_labels(product));
            }
            DetailValue::Text(_) | DetailValue::Date(_) | DetailValue::Quantity(..) => {}
        }
    }
}
