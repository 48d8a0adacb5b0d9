//! Input in columns, of which one is wanted.

use super::{
    Entry,
    fields::{DELIMITERS, Dialect, delimiter_of, has_leading_zero, parse, split, trimmed, without_comment},
};
use crate::{expr::parse_integer, text::quoted};

pub(super) struct Table {
    pub delimiter: char,
    pub width: usize,
    /// Counted from 0.
    column: usize,
    pub header: Header,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Header {
    Plain,
    /// Spaces may lie within the names before the column, as in `my id b`.
    Loose,
    /// As we print text: two spaces or more between the names, and single ones within.
    Aligned,
    /// Until the first row. R puts names in quotes, and has none for the column that names the rows.
    Quoted,
}

impl Table {
    /// The table whose rows are like `record`.
    pub fn like(record: &str, column: usize) -> Self {
        let delimiter = delimiter_of(record);
        Self { delimiter, width: Self::typed(record, delimiter).len(), column, header: Header::Plain }
    }

    /// The table under `header`, if that has the column `name`. A word of a title with a number in it is no column.
    pub fn under(header: &str, name: &str) -> Option<Self> {
        let of_names = |names: Vec<&str>, delimiter: char, kind: Header| {
            let exact = names.iter().position(|other| *other == name);
            let column = exact.or_else(|| names.iter().position(|other| other.eq_ignore_ascii_case(name)))?;
            let header = match kind {
                Header::Loose if names.iter().any(|other| parse_integer(other).is_ok()) => return None,
                _ if header.starts_with('"') => Header::Quoted,
                Header::Loose if column <= 1 => Header::Plain,
                _ => kind,
            };
            Some(Self { delimiter, width: names.len(), column, header })
        };
        let delimited = |delimiter| Some(split(header, delimiter)).filter(|names| names.len() > 1 && delimiter != ' ');
        let aligned: Vec<&str> = header.split("  ").map(trimmed).filter(|name| !name.is_empty()).collect();
        let is_aligned = aligned.len() > 1 && !header.contains(['"', '\t', ';', '|']);
        (DELIMITERS.into_iter().find_map(|delimiter| of_names(delimited(delimiter)?, delimiter, Header::Plain)))
            .or_else(|| is_aligned.then(|| of_names(aligned, ' ', Header::Aligned))?)
            .or_else(|| (delimiter_of(header) == ' ').then(|| of_names(split(header, ' '), ' ', Header::Loose))?)
    }

    fn typed(record: &str, delimiter: char) -> Vec<&str> {
        split(if delimiter == ' ' { without_comment(record).unwrap_or(record) } else { record }, delimiter)
    }

    fn fields<'a>(&self, record: &'a str) -> Vec<&'a str> {
        let fields = parse(record, self.delimiter, Dialect::Csv).0;
        // PARI/GP writes a vector into a row without quotes.
        let is_typed = self.delimiter == ' ' || (fields.len() > self.width && self.fits(record));
        if is_typed { Self::typed(record, self.delimiter) } else { fields }
    }

    pub fn fits(&self, record: &str) -> bool {
        Self::typed(record, self.delimiter).len() == self.width
    }

    /// Whether it would be a row if comments did not count.
    pub fn is_like_a_row(&self, record: &str) -> bool {
        let fields = self.fields(record);
        let has_number = fields.get(self.column).is_some_and(|field| parse_integer(field).is_ok());
        self.delimiter != ' ' && !record.starts_with("# ") && fields.len() == self.width && has_number
    }

    pub fn read(&mut self, record: &str) -> Entry {
        let fields = self.fields(record);
        if self.header == Header::Quoted {
            let has_row_names = usize::from(record.starts_with('"') && fields.len() == self.width + 1);
            (self.header, self.width, self.column) =
                (Header::Plain, self.width + has_row_names, self.column + has_row_names);
        }
        let bad = |cause: String| Entry::Bad(format!("{} {cause}", quoted(record)));
        let is_thousands = |next: &&str| self.delimiter == ',' && next.len() == 3 && has_leading_zero(next);
        let is_too_wide = fields.iter().skip(self.width).any(|field| !field.is_empty());
        match fields.get(self.column).map(|field| without_comment(field)) {
            None | Some(Ok("")) => bad(format!("has nothing in column {}", self.column + 1)),
            Some(Err(cause)) => Entry::Bad(cause.into()),
            _ if is_too_wide || fields.get(self.column + 1).is_some_and(is_thousands) => {
                bad(format!("has more fields than it should; is there a {:?} inside a number?", self.delimiter))
            }
            _ if self.header != Header::Plain && fields.len() < self.width => {
                bad("has fewer fields than the header has words; give --column by its number".into())
            }
            Some(Ok(text)) => Entry::of(text),
        }
    }
}
