//! From lines to the texts of numbers.
//!
//! The start of the input settles its shape, once: a `Table` or `Terms`. Only lines that have arrived count for that, so
//! a pipe is answered as it comes.

use super::{
    Entry,
    fields::{Dialect, Unpaired, are_words, delimiter_of, parse, split, trimmed, without_comment},
    table::{Header, Table},
    terms::Terms,
};
use crate::{
    error::{Error, Result},
    text::quoted,
};
use std::{collections::VecDeque, str::FromStr};

/// A quote that is still open after so many lines is a stray one.
const LONGEST_RECORD: usize = 200;

/// Which fields of a line are wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::cli) enum Pick {
    /// All, unless the lines look like a table.
    Unsaid,
    All,
    /// Counted from 0.
    Position(usize),
    Name(String),
}

pub(in crate::cli) struct ListReader {
    pick: Pick,
    /// Those that are read, and those that wait for the end of their record.
    line: u64,
    waiting: VecDeque<String>,
    /// Each with its line.
    pub entries: Vec<(u64, Entry)>,
    /// Once the shape is settled as that.
    table: Option<Table>,
    terms: Option<Terms>,
    /// Until then, the last line that could be a header. NumPy puts that in a comment.
    heading: String,
    /// The start of a number that `bc` has wrapped with a backslash.
    wrapped: String,
}

impl FromStr for Pick {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().parse::<usize>() {
            Ok(number) => {
                number.checked_sub(1).map(Self::Position).ok_or_else(|| Error::usage("columns are counted from 1"))
            }
            _ if text == "all" => Ok(Self::All),
            _ => Ok(Self::Name(text.trim().into())),
        }
    }
}

impl ListReader {
    pub fn new(pick: Pick) -> Self {
        Self {
            pick,
            line: 0,
            waiting: VecDeque::new(),
            entries: vec![],
            table: None,
            terms: None,
            heading: String::new(),
            wrapped: String::new(),
        }
    }

    /// Reads what has waited. Fails if the input has ended too soon.
    pub fn finish(&mut self) -> Result<()> {
        self.read_records(true)?;
        Err(Error::usage(match (&self.pick, &self.table) {
            _ if !self.wrapped.is_empty() => "the last number ends in a backslash".into(),
            (Pick::Name(name), None) if self.terms.is_none() => format!("no line has a column called {}", quoted(name)),
            (Pick::Position(at), None) if self.line > 1 => format!("no line has a number in column {}", at + 1),
            _ => return Ok(()),
        }))
    }

    /// An error means that nothing more can be read, and withdraws the entries that are still there.
    pub fn read(&mut self, line: &str) -> Result<()> {
        self.waiting.push_back(line.into());
        self.read_records(false)
    }

    fn read_records(&mut self, is_at_end: bool) -> Result<()> {
        let (mut record, mut count) = (String::new(), 0);
        while let Some(line) = self.waiting.get(count) {
            record.extend([if count == 0 { "" } else { "\n" }, line]);
            count += 1;
            let has_quotes = self.terms.is_none() && record.contains('"') && !trimmed(&record).starts_with("# ");
            let delimiter =
                || self.table.as_ref().map_or_else(|| delimiter_of(&self.waiting[0]), |table| table.delimiter);
            let unpaired = has_quotes.then(|| parse(&record, delimiter(), Dialect::Csv).1).flatten();
            if unpaired == Some(Unpaired::Open) && count < LONGEST_RECORD && (count < self.waiting.len() || !is_at_end)
            {
                continue;
            } else if unpaired.is_some() {
                (record, count) = (self.waiting[0].clone(), 1);
            }
            let before = self.entries.len();
            self.read_record(&record)?;
            if unpaired.is_some() && matches!(self.entries[before..], [(_, Entry::Number(_))]) {
                let note = format!("the quote in {} is taken for a stray one", quoted(&record));
                self.entries.push((self.line, Entry::Note(note)));
            }
            self.line += count as u64 - 1;
            self.waiting.drain(..std::mem::take(&mut count));
            record.clear();
        }
        Ok(())
    }

    fn read_record(&mut self, line: &str) -> Result<()> {
        self.line += 1;
        if let Some(digits) = line.strip_suffix('\\').filter(|text| text.bytes().all(|byte| byte.is_ascii_digit())) {
            self.wrapped += digits;
            return Ok(());
        }
        let joined = std::mem::take(&mut self.wrapped) + line;
        let mut entries = Vec::new();
        self.read_whole(&joined, &mut entries).map_err(|cause| {
            self.entries.clear();
            let advice =
                "pick a column with --column NAME or N (2 for a b-file), or take every number with --column all";
            Error::usage(format!("line {}: {cause}; {advice}", self.line))
        })?;
        self.entries.extend(entries.into_iter().map(|entry| (self.line, entry)));
        Ok(())
    }

    fn read_whole(&mut self, line: &str, entries: &mut Vec<Entry>) -> Result<(), String> {
        let text = without_comment(trimmed(line));
        let is_comment = text == Ok("") || trimmed(line).starts_with("\\\\");
        let is_blank = line.chars().all(|c| ",;\"".contains(c) || c.is_whitespace());
        let is_unsettled = self.table.is_none() && self.terms.is_none();
        if is_unsettled && (is_blank || !self.settle(line, is_comment, entries)) {
            return Ok(());
        }
        match (&mut self.table, &mut self.terms, text) {
            (Some(table), ..) if !(is_blank || is_comment) => entries.push(table.read(line)),
            (Some(table), ..) if table.is_like_a_row(line) => {
                entries.push(Entry::Note(format!("{} is taken for a row; a comment starts with \"# \"", quoted(line))));
                entries.push(table.read(line));
            }
            _ if is_blank || is_comment => {}
            (.., Err(cause)) => entries.push(Entry::Bad(cause.into())),
            (_, Some(terms), Ok(text)) => {
                let heads =
                    |header: Table| header.delimiter == delimiter_of(text) && header.width > 1 && header.fits(text);
                let headers = [&self.heading, self.heading.trim_end_matches([',', ';'])];
                terms.read(
                    text,
                    is_unsettled && headers.into_iter().any(|names| heads(Table::like(names, 0))),
                    entries,
                )?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Settles the shape if this line shows it. Returns whether the line holds data.
    fn settle(&mut self, line: &str, is_comment: bool, entries: &mut Vec<Entry>) -> bool {
        let name = if let Pick::Name(name) = &self.pick { name.clone() } else { "b".into() };
        let is_own_row = matches!(self.pick, Pick::Position(column) if Table::like(line, column).is_like_a_row(line));
        if is_comment && !is_own_row {
            // `# n,b` and `#,b` are headers, but a sentence is none.
            let text = trimmed(line).trim_start_matches('#').trim_start_matches(' ');
            let names = split(text, delimiter_of(text));
            let is_list = delimiter_of(text) != ' ' && are_words(&names) && !names.concat().contains(' ');
            let is_header = is_list || Table::under(text, &name).is_some();
            self.heading = if is_header { text.into() } else { std::mem::take(&mut self.heading) };
            return false;
        }
        let text = if self.pick == Pick::Unsaid { without_comment(line).unwrap_or(line) } else { line };
        let is_words = are_words(&split(text, delimiter_of(text)));
        // Unless it was asked for, a b among spaces is a word of a title.
        let is_clear = |table: &Table| {
            table.delimiter != ' ' || table.width == 1 || matches!(table.header, Header::Aligned | Header::Quoted)
        };
        let may_head = |table: &Table| self.pick != Pick::Unsaid || is_clear(table);
        let headed = Table::under(text, &name).filter(may_head);
        let commented = Table::under(&self.heading, &name)
            .filter(|table| table.fits(line) && (self.pick != Pick::Unsaid || table.delimiter != ' '));
        let is_data = headed.is_none();
        match (&self.pick, headed.or(commented.filter(|_| !is_words))) {
            (Pick::Name(_) | Pick::Unsaid, Some(table)) if table.width > 1 => self.table = Some(table),
            (Pick::Name(_) | Pick::Unsaid, Some(_)) => self.terms = Some(Terms::default()),
            (Pick::Name(_), None) => return false,
            (Pick::Position(_) | Pick::Unsaid, _) if is_words => {
                entries.push(Entry::Note(format!("{} is taken for a header", quoted(line))));
                self.heading = text.into();
                return false;
            }
            (&Pick::Position(column), _) => {
                if split(line, delimiter_of(line)).into_iter().any(|field| !field.is_empty() && are_words(&[field])) {
                    entries.push(Entry::Note(format!("{} is taken for data, and not for a header", quoted(line))));
                }
                self.table = Some(Table::like(line, column));
                return true;
            }
            (pick, _) => {
                self.terms = Some(Terms::new(*pick == Pick::All));
                return true;
            }
        }
        is_data
    }
}
