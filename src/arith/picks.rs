//! Taking some rows of a batch, which are given by their positions in order.

/// `value` of each item at `picks`.
#[inline(always)]
pub(crate) fn picked<T, V>(items: &[T], picks: &[u32], value: impl Fn(&T) -> V) -> Vec<V> {
    match picks {
        &[first, .., last] if (last - first) as usize == picks.len() - 1 => {
            items[first as usize..=last as usize].iter().map(value).collect()
        }
        _ => picks.iter().map(|&pick| value(&items[pick as usize])).collect(),
    }
}
