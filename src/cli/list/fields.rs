//! The parts of one record, which is a line, or several that a quoted field joins.

use crate::expr::parse_integer;

/// The first of these that a record has separates its fields.
pub(super) const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// What keeps a delimiter from cutting.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// Quotes around a whole field.
    Csv,
    /// Also quotes around a word, and brackets.
    Typed,
}

/// Why a quote at the start of a field has no partner.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unpaired {
    /// A later line may have it.
    Open,
    Stray,
}

/// The length of the quotation with which `text` starts. Within it, a quote is doubled.
fn quotation(text: &str, delimiter: char) -> Result<usize, Unpaired> {
    let mut end = 1;
    loop {
        end += text[end..].find('"').ok_or(Unpaired::Open)? + 1;
        // Ditto marks, one below the other.
        let is_ditto = text[1..].starts_with('\n') && text[..end - 1].ends_with(delimiter);
        match text[end..].chars().next() {
            Some('"') => end += 1,
            Some(next) if next.is_alphanumeric() => return Err(Unpaired::Stray),
            _ => return if is_ditto { Err(Unpaired::Stray) } else { Ok(end) },
        }
    }
}

/// The fields without their quotes, and the first quote that has no partner. Several spaces count as one.
pub(super) fn parse(record: &str, delimiter: char, dialect: Dialect) -> (Vec<&str>, Option<Unpaired>) {
    let (mut fields, mut unpaired) = (Vec::new(), None);
    let (mut start, mut quoted_to, mut depth) = (0, 0, 0u32);
    for (at, c) in record.char_indices() {
        let opens = || match dialect {
            Dialect::Csv => ["", "="].contains(&trimmed(&record[start..at])),
            Dialect::Typed => !record[..at].ends_with(char::is_alphanumeric),
        };
        match c {
            _ if at < quoted_to => {}
            '"' if opens() => match quotation(&record[at..], delimiter) {
                Ok(length) => quoted_to = at + length,
                Err(cause) => unpaired = unpaired.or(Some(cause)),
            },
            '(' | '[' | '{' if dialect == Dialect::Typed => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ if c == delimiter && depth == 0 => fields.push(&record[std::mem::replace(&mut start, at + 1)..at]),
            _ => {}
        }
    }
    fields.push(&record[start..]);
    (fields.into_iter().filter(|field| delimiter != ' ' || !field.is_empty()).map(unquoted).collect(), unpaired)
}

pub(super) fn split(record: &str, delimiter: char) -> Vec<&str> {
    parse(record, delimiter, Dialect::Typed).0
}

pub(super) fn delimiter_of(record: &str) -> char {
    DELIMITERS
        .into_iter()
        .find(|&delimiter| record.contains(delimiter) && split(record, delimiter).len() > 1)
        .unwrap_or(' ')
}

/// Without the spaces around it, and the marks of a file's start and end, which joined files have in their midst.
pub(super) fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\x1a')
}

/// Spreadsheets put "1,000,001" in quotes, and keep long numbers as text by ="…" or a leading '.
pub(super) fn unquoted(field: &str) -> &str {
    let field = trimmed(field);
    let inner = field.strip_prefix("=\"").unwrap_or(field).trim_matches(['"', '\'', '“', '”', '‘', '’']);
    if inner.contains('"') { field } else { inner.trim() }
}

/// Whether each could be the name of a column, or a word of a title.
pub(super) fn are_words(fields: &[&str]) -> bool {
    let is_word = |field: &str| field.starts_with(|c: char| c.is_alphabetic() || c == '_') && !field.contains('[');
    fields.iter().all(|field| field.is_empty() || (is_word(field) && parse_integer(field).is_err()))
}

/// Such as the "003" of 1,000,003.
pub(super) fn has_leading_zero(field: &str) -> bool {
    field.starts_with('0') && field.as_bytes().get(1).is_some_and(u8::is_ascii_digit)
}

/// Whether `mark` stands between two digits.
pub(super) fn joins_digits(text: &str, mark: char) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    text.match_indices(mark).any(|(at, _)| text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit))
}

/// In the text of a number: a comma or a space that may as well separate several, as in 101,103 but not in 1,003.
pub(in crate::cli) fn doubtful_mark(number: &str) -> Option<char> {
    let could_separate = |parts: Vec<&str>| parts.len() > 1 && !parts.into_iter().any(has_leading_zero);
    [',', ' '].into_iter().find(|&mark| joins_digits(number, mark) && could_separate(split(number, mark)))
}

/// What a spreadsheet writes for a cell that has no value, or is too narrow for it.
fn is_spreadsheet_error(text: &str) -> bool {
    let cell = text.split(DELIMITERS).next().unwrap_or_default();
    let is_name = |c: char| c.is_ascii_uppercase() || "#/0".contains(c);
    ["#N/A", "#NV", "#N/D", "#N/B"].contains(&cell)
        || (cell.len() > 3 && cell.strip_suffix(['!', '?']).is_some_and(|name| name.chars().all(is_name)))
}

/// The text before its comment, or why that is unclear. In `31#+1` the # is a primorial.
pub(in crate::cli) fn without_comment(text: &str) -> Result<&str, &'static str> {
    let starts_comment = |&(at, _): &(usize, &str)| {
        let after = text[at + 1..].trim_start();
        let is_primorial = text[..at].ends_with(|c: char| c.is_ascii_digit() || c == ')')
            && !after.starts_with(|c: char| c.is_alphabetic() || c == '#');
        !is_primorial && !is_spreadsheet_error(&text[at..])
    };
    let Some((at, _)) = text.match_indices('#').find(starts_comment) else { return Ok(text) };
    if at + 1 < text.len() && parse_integer(text).is_ok() {
        return Err("the # may start a comment or be a primorial; write a primorial as 31#, without a space");
    }
    Ok(text[..at].trim_end())
}
