//! Why a material or a recipe is refused.

use crate::{
    errors,
    name::{Key, ProductName},
};

errors! {
    pub enum DefinitionError {
        EmptyMaterial { limit: usize } => "A material must keep for at least an hour, and have from 1 to {limit} kinds.",
        BadKindName { kind: Key } => "The kind “{kind}” must be named once, in small letters and with no spaces.",
        BadCeiling { kind: Key } => "The ceiling of “{kind}” must be more than nothing.",
        BadMixture { kind: Key } => "The mixture “{kind}” has no ceiling of its own. Its kinds must have ceilings for the same period, and be in no other mixture.",
        NoSuchMaterial { material: ProductName } => "“{material}” is no material, or is named twice.",
        NoSuchKind { kind: String, material: ProductName } => "{material} has no kind “{kind}”.",
        BadShareLimits { material: ProductName } => "A limited kind of {material} needs limits from 0 to 100: the first with no date, and any others with rising dates.",
        SeveralSteps => "A product that draws from stores has one step: its producer's.",
        NoWeightOrDate => "A product that draws from stores needs a quantity for its weight, and a date for the day that it was made.",
        NoYield => "Give the yield of at least one kind. Each must be more than nothing.",
    }
}
