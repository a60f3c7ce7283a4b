//! Why a statement may not come next in a thread.

use super::ChainError;
use crate::{errors, json::JsonError};

errors! {
    /// Why a thread's rules refuse a statement or an order.
    pub enum ThreadRefusal {
        UnknownThread => "There is no such thread, or you take no part in it.",
        Unreadable { cause: JsonError } => "{cause}",
        Misfiled => "The statement is logged as something other than it is.",
        BadChain { cause: ChainError } => "{cause}",
        ThreadMoved => "Somebody else has just changed this thread. Look at it again.",
        ThreadEnded => "This thread has ended.",
        NotTheApplicant => "Only the applicant says which licence is wanted, and only once.",
        NoRoom => "You cannot add a document of this category now.",
        UnknownDocument => "The thread has no such document.",
        OtherHash => "The approval is for other content than this document's.",
        NotYoursToReview => "This document is not waiting for your review.",
        NotAnInspector => "Only an inspector or an admin reviews an application for a licence.",
        NotYoursToClose => "Only the chain's leader or the applicant can close a thread.",
        NotYoursToErase => "Only its uploader or the chain's leader can erase a file, and only once.",
    }
}

impl From<JsonError> for ThreadRefusal {
    fn from(cause: JsonError) -> Self {
        Self::Unreadable { cause }
    }
}
