//! Why a statement about raw goods, or a definition of them, is refused.

use crate::{
    errors,
    json::JsonError,
    name::{Key, Label, ProductName},
    product::{Amount, DetailError, Judgement},
    text::Text,
    time::Date,
};

errors! {
    pub enum SupplyRefusal {
        MalformedStatement { cause: JsonError } => "{cause}",
        MissingPart => "This statement needs a member “confidential”.",
        UnknownMaterial { material: ProductName } => "There is no material called “{material}”.",
        NotACarrier { material: ProductName } => "A round needs a licence to collect {material}.",
        NotAUser => "This needs the licence of a producer whose product is made from this material.",
        NotASupplier => "This needs a licence to supply.",
        RecordedAlready => "This has been recorded already, with the same details.",
        RecordedOtherwise => "This has been recorded already, with other details. To change those, correct it.",
        ReceivedAlready => "This round has been received already. Goods are received once.",
        NothingToCorrect => "Only your own latest statement of this can be corrected. Reload it and try again.",
        TooManyCorrections { limit: usize } => "A statement can be corrected at most {limit} times.",
        MissingReason => "Give a reason.",
        WrongCount { field: &'static str, most: usize } => "“{field}” must have from 1 to {most} lines.",
        BadLine { field: &'static str, line: usize, cause: Box<SupplyRefusal> } => "Line {line} of “{field}”: {cause}",
        UnknownBusiness { id: String } => "No business has the number “{id}”.",
        UnknownKind { kind: String, kinds: Vec<Key> } => "“{kind}” is not one of: {kinds}.",
        NoQuantity => "The quantity must be more than nothing.",
        TooMuch { limit: Amount } => "One statement, and one store, can come to at most {limit}.",
        FutureDate { date: Date, today: Date } => "The round is dated {date}, but it was signed on {today}.",
        UnknownRound => "There is no such round for you. Check that its driver has signed it, and for which producer.",
        AlreadyDelivered => "These goods have been received, so they cannot now go to another business.",
        BadCompartment => "A compartment must hold kinds that the round has, and no kind can be in two.",
        UnknownStore { store: Label } => "You have no store called “{store}” for this material.",
        TooManyStores { limit: usize } => "A business can have at most {limit} stores.",
        NotInStore { store: Label, held: Box<Text>, wanted: Box<Text> } => "“{store}” holds {held}, so {wanted} cannot be taken from it.",
        NeedsCleaning { store: Label, hours: u32 } => "“{store}” has held goods for more than {hours} hours. It must be cleaned before a batch draws from it.",
        NoDestination => "Name the other store that the goods were moved to, or the other business that bought them.",
        NotAnIngredient { material: ProductName } => "This product is not made from {material}.",
        DrawsNothing => "This product draws nothing from stores, and has no confidential details here.",
        HasInputs => "A batch that draws from stores cannot also be made from other batches.",
        DrawsLost => "What this batch drew is not on record. Cancel it, and open it again under another number.",
        NotPublic { key: Key } => "The detail “{key}” is confidential. Send it in “confidential”, so that it is not published.",
        BadDetail { cause: Box<DetailError> } => "{cause}",
        BrokenRule { cause: Judgement } => "{cause}",
        BrokenConfidentialRule => "These details break a rule about the batch's confidential figures. Check them, or ask its producer.",
        OverShare { kind: Text, share: Amount, most: Amount } => "{kind} is {share}% of what was drawn, and the limit is {most}%.",
        OverShareInDoubt { kind: Text, share: Amount, doubtful: Amount, most: Amount } => "{kind} is {share}% of what was drawn, counting the {doubtful}% that is doubtful, and the limit is {most}%.",
        OverYield { weight: Text, most: Text } => "The weight is {weight}, but what was drawn can yield at most {most}.",
        OverYieldInDoubt { weight: Text, most: Text } => "The weight is {weight}, but what was drawn can yield at most {most}. Doubtful goods yield nothing.",
        OverWeight { packed: Text, weight: Text } => "The packs hold {packed} together, but the batch weighs {weight}.",
        UnknownPack { gtin: String } => "{gtin} is not among the GTINs that the batch was opened with.",
        MadeTooEarly { made: Date, collected: Date } => "It is dated {made}, but holds goods that were collected on {collected}.",
        MadeTooLate { made: Date, drawn: Date } => "It is dated {made}, but its goods were drawn on {drawn} and do not keep so long.",
        UnreadableCommitments => "“commitments” must be an object, whose values are each 32 bytes in base64url.",
        MissingCommitment { name: String } => "“commitments” lacks “{name}”. Commit to all of a statement's amounts, or to none.",
        WrongCommitment { name: String } => "The commitment “{name}” does not open to an amount in this statement. It needs that amount in thousandths, and a random blinding, under “confidential.openings”.",
        NotYourBatch => "Only a batch's own producer can dispatch it.",
        NotPackedYet => "A batch can be dispatched once its last step is signed.",
        FutureDispatch { date: Date, today: Date } => "The dispatch is dated {date}, but it was signed on {today}.",
        EarlyDispatch { date: Date, made: Date } => "The dispatch is dated {date}, but the batch was made on {made}.",
        OverDispatched { gtin: String, count: u32, packed: u32 } => "That makes {count} packs of {gtin} dispatched, but {packed} were packed.",
        DispatchedAlready => "The same packs went to this customer on that day. If this is another delivery, give it a delivery note's number.",
        TooManyDispatches { limit: usize } => "A batch can have at most {limit} dispatches.",
        UnknownPickup => "There is no such pickup. It may have been corrected: load the list again.",
        NothingInDoubt => "Nothing here is in doubt.",
    }
}

impl SupplyRefusal {
    /// Blames the item at `place` in the list `field`.
    pub(super) fn on_line(self, field: &'static str, place: usize) -> Self {
        Self::BadLine { field, line: place + 1, cause: self.into() }
    }

    /// The field of the request at fault, where there is one.
    pub fn field(&self) -> Option<String> {
        let field = match self {
            Self::BadLine { field, line, .. } => return Some(format!("confidential.{field}.{}", line - 1)),
            Self::WrongCount { field, .. } => return Some(format!("confidential.{field}")),
            Self::BadDetail { cause } => return Some(format!("confidential.eventDetails.{}", cause.key())),
            Self::NotPublic { key } => return Some(format!("eventDetails.{key}")),
            Self::MissingPart | Self::DrawsNothing => "confidential",
            Self::UnreadableCommitments | Self::MissingCommitment { .. } | Self::WrongCommitment { .. } => {
                "commitments"
            }
            Self::UnknownMaterial { .. } => "material",
            Self::UnknownBusiness { .. } | Self::AlreadyDelivered => "confidential.to",
            Self::FutureDate { .. } => "date",
            Self::UnknownRound | Self::ReceivedAlready => "round",
            Self::OverYield { .. } | Self::OverYieldInDoubt { .. } => "confidential.eventDetails",
            Self::FutureDispatch { .. } | Self::EarlyDispatch { .. } => "confidential.date",
            Self::OverWeight { .. } | Self::UnknownPack { .. } | Self::OverDispatched { .. } => {
                "confidential.packs"
            }
            _ => return None,
        };
        Some(field.to_owned())
    }
}

impl From<JsonError> for SupplyRefusal {
    fn from(cause: JsonError) -> Self {
        Self::MalformedStatement { cause }
    }
}
