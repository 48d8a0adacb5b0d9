//! The user's own text in a message.

/// In quotes, with control characters escaped, and cut if long.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.trim().chars().take(60).collect();
    format!("{shown:?}{}", if shown.len() < text.trim().len() { "…" } else { "" })
}
