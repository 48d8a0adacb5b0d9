//! The user's own text in a message.

/// In quotes, with control characters escaped, and cut if long.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.trim().chars().take(60).collect();
    format!("{shown:?}{}", if shown.len() < text.trim().len() { "…" } else { "" })
}
/// "did you mean …?" if one of `names` is close to what was `typed`, and otherwise all of them.
pub(crate) fn suggestion(typed: &str, names: &[&str]) -> String {
    let typed: String = typed.trim().chars().take(60).collect::<String>().to_lowercase();
    let is_close = |name: &str, distance| {
        3 * distance <= name.len().max(typed.len()) || (typed.len() > 3 && name.contains(&typed))
    };
    let close = names
        .iter()
        .map(|&name| (strsim::damerau_levenshtein(&typed, name), name))
        .filter(|&(distance, name)| is_close(name, distance));
    match close.min() {
        Some((_, name)) => format!("did you mean {name}?"),
        None => format!("choose from {}", names.join(", ")),
    }
}
