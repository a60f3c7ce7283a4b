//! Sorting for short lists.

/// `items` in order of `key`, with equal ones left as they came.
///
/// The standard library's sort adds about 4 KB of WebAssembly for each type that it sorts, which
/// lists of a few dozen do not repay.
pub fn sorted_by_key<T, K: Ord>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut sorted = Vec::new();
    for item in items {
        let its_key = key(&item);
        sorted.insert(sorted.partition_point(|other| key(other) <= its_key), item);
    }
    sorted
}
