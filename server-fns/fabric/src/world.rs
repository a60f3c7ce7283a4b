//! What a chaincode is to its peer: a function from the world state and some arguments to an answer and some writes.

/// A key, and its value.
pub type Pair = (String, Vec<u8>);

/// The channel's state as one transaction sees it, which is without its own writes.
pub trait World: Sync {
    /// The value of `key`, if it has one.
    fn get(&self, key: &str) -> impl Future<Output = anyhow::Result<Option<Vec<u8>>>> + Send;

    /// The first `limit` keys from `from` on that are before `to`. Only a query may ask this.
    fn range(
        &self,
        from: &str,
        to: &str,
        limit: u16,
    ) -> impl Future<Output = anyhow::Result<Vec<Pair>>> + Send;
}

/// What a call gives. Every endorsing peer must come to the same bytes.
#[derive(Debug, Default)]
pub struct Outcome {
    /// For the caller.
    pub answer: Vec<u8>,
    /// For the state, if the transaction is committed.
    pub writes: Vec<Pair>,
}

/// A chaincode's rules.
pub trait Contract: Send + Sync + 'static {
    /// Answers one call, or refuses it. The first argument names the function.
    fn invoke(
        &self,
        world: &impl World,
        arguments: &[Vec<u8>],
    ) -> impl Future<Output = anyhow::Result<Outcome>> + Send;
}
