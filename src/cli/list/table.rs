//! Input in columns, of which one is wanted.

use super::{
    Entry,
    fields::{delimiter_of, has_leading_zero, split, unquoted, without_comment},
};
use crate::{expr::parse_integer, text::quoted};

pub(super) struct Table {
    pub delimiter: char,
    pub width: usize,
    /// Counted from 0.
    column: usize,
    /// Whether spaces may lie within the names before the column, as in `my id  b`.
    is_loosely_headed: bool,
    records: csv_core::Reader,
    /// The lines of a record that has begun.
    text: String,
    /// Its fields side by side, and where each ends.
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Table {
    /// The table whose rows are like `line`.
    pub fn like(line: &str, column: usize) -> Self {
        let delimiter = delimiter_of(line);
        Self {
            delimiter,
            width: Self::fields(line, delimiter).len(),
            column,
            is_loosely_headed: false,
            records: csv_core::ReaderBuilder::new().delimiter(delimiter as u8).build(),
            text: String::new(),
            bytes: vec![],
            ends: vec![],
        }
    }

    /// The table under `header`, if that has the column `name`. A word of a title with a number in it is no column.
    pub fn under(header: &str, name: &str) -> Option<Self> {
        let delimiter = delimiter_of(header);
        let names = split(header, delimiter);
        let column = names.iter().position(|other| other.eq_ignore_ascii_case(name))?;
        let is_title = delimiter == ' ' && names.iter().any(|other| parse_integer(other).is_ok());
        (!is_title).then(|| Self { is_loosely_headed: delimiter == ' ' && column > 1, ..Self::like(header, column) })
    }

    fn fields(line: &str, delimiter: char) -> Vec<&str> {
        split(if delimiter == ' ' { without_comment(line).unwrap_or(line) } else { line }, delimiter)
    }

    pub fn fits(&self, line: &str) -> bool {
        Self::fields(line, self.delimiter).len() == self.width
    }

    /// Whether it would be a row if neither quotes nor comments counted.
    pub fn is_like_a_row(&self, line: &str) -> bool {
        let fields: Vec<&str> = line.split(self.delimiter).collect();
        let has_number = fields.get(self.column).is_some_and(|field| parse_integer(unquoted(field)).is_ok());
        self.delimiter != ' ' && !line.starts_with("# ") && fields.len() == self.width && has_number
    }

    pub fn is_within_quotes(&self) -> bool {
        !self.text.is_empty()
    }

    /// Whether a row has begun whose wanted cell is still to come.
    pub fn owes_a_cell(&self) -> bool {
        self.is_within_quotes() && self.ends.len() <= self.column
    }

    /// Gives the wanted cell as soon as it is whole, though its row may go on in the next line.
    pub fn read(&mut self, line: &str, entries: &mut Vec<Entry>) {
        if self.delimiter == ' ' {
            return entries.push(self.cell(line, &Self::fields(line, ' ')));
        }
        if self.is_within_quotes() && self.is_like_a_row(line) && !(self.owes_a_cell() && line.contains('"')) {
            let cause = format!("the quote in {} is taken for a stray one, as a row follows", quoted(&self.text));
            entries.push(if self.owes_a_cell() { Entry::Bad(cause) } else { Entry::Note(cause) });
            self.end_row();
        }
        let (start, used, ended) = (self.text.len(), self.bytes.len(), self.ends.len());
        self.text.extend([line, "\n"]);
        self.bytes.resize(used + line.len() + 2, 0);
        self.ends.resize(ended + line.len() + 2, 0);
        let (outcome, _, more_bytes, more_ends) =
            self.records.read_record(&self.text.as_bytes()[start..], &mut self.bytes[used..], &mut self.ends[ended..]);
        self.bytes.truncate(used + more_bytes);
        self.ends.truncate(ended + more_ends);
        let has_ended = outcome == csv_core::ReadRecordResult::Record;
        if ended <= self.column && (has_ended || !self.owes_a_cell()) {
            let starts = [0].into_iter().chain(self.ends.iter().copied());
            let field = |(start, &end)| unquoted(str::from_utf8(&self.bytes[start..end]).unwrap_or_default());
            let fields: Vec<&str> = starts.zip(&self.ends).map(field).collect();
            let row = self.text.trim_end_matches('\n');
            // PARI/GP writes a vector into a row without quotes.
            let is_bracketed = fields.len() > self.width && self.fits(row);
            entries.push(self.cell(row, &if is_bracketed { split(row, self.delimiter) } else { fields }));
        }
        if has_ended {
            self.end_row();
        }
    }

    fn end_row(&mut self) {
        self.records.reset();
        (self.text, self.bytes, self.ends) = Default::default();
    }

    fn cell(&self, row: &str, fields: &[&str]) -> Entry {
        let bad = |cause: String| Entry::Bad(format!("{} {cause}", quoted(row)));
        let is_thousands = |next: &&str| self.delimiter == ',' && next.len() == 3 && has_leading_zero(next);
        let is_too_wide = fields.iter().skip(self.width).any(|field| !field.is_empty());
        match fields.get(self.column).map(|field| without_comment(field)) {
            None | Some(Ok("")) => bad(format!("has nothing in column {}", self.column + 1)),
            Some(Err(cause)) => Entry::Bad(cause.into()),
            _ if is_too_wide || fields.get(self.column + 1).is_some_and(is_thousands) => {
                bad(format!("has more fields than it should; is there a {:?} inside a number?", self.delimiter))
            }
            _ if self.is_loosely_headed && fields.len() < self.width => {
                bad("has fewer fields than the header has words; give --column by its number".into())
            }
            Some(Ok(text)) => Entry::of(text),
        }
    }
}
