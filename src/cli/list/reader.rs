//! From lines to the texts of numbers.
//!
//! With a column picked, each line is a row of a table. Otherwise a line is one number if it reads
//! as one, and else a list. What could be taken two ways gets a note, or is refused.

use super::fields::{
    delimiter_of, has_leading_zero, is_word, joins_digits, looks_rounded, split, trimmed, unquoted, without_comment,
    without_label,
};
use crate::{
    error::{Error, Result},
    expr::parse_integer,
    text::quoted,
};
use std::str::FromStr;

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

#[derive(Debug, PartialEq, Eq)]
pub(in crate::cli) enum Entry {
    Number(String),
    /// Why there is no number here.
    Bad(String),
    Note(String),
}

pub(in crate::cli) struct ListReader {
    pick: Pick,
    line: u64,
    /// Each with its line.
    entries: Vec<(u64, Entry)>,
    has_data: bool,
    /// The delimiter and number of fields of a table: those of its header, or of the line before.
    shape: Option<(char, usize)>,
    /// The line before, if it was read as a list.
    last_list: Option<u64>,
    in_brackets: bool,
    /// The marks that have been seen to stand between thousands, or have had their note.
    settled_marks: Vec<u8>,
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
            entries: vec![],
            has_data: false,
            shape: None,
            last_list: None,
            in_brackets: false,
            settled_marks: vec![],
        }
    }

    /// What has been read since the last call.
    pub fn take_entries(&mut self) -> Vec<(u64, Entry)> {
        std::mem::take(&mut self.entries)
    }

    /// Fails if the column that was asked for never came.
    pub fn finish(&self) -> Result<()> {
        match &self.pick {
            Pick::Name(name) => Err(Error::usage(format!("no line has a column called {}", quoted(name)))),
            Pick::Position(at) if !self.has_data && self.line > 1 => {
                Err(Error::usage(format!("no line has a number in column {}", at + 1)))
            }
            _ => Ok(()),
        }
    }

    /// An error means that nothing more can be read.
    pub fn read(&mut self, line: &str) -> Result<()> {
        self.line += 1;
        let is_comment = trimmed(line).starts_with("\\\\") || without_comment(trimmed(line)) == Ok("");
        if is_comment || line.chars().all(|c| ",;\"".contains(c) || c.is_whitespace()) {
            return Ok(());
        }
        match self.pick.clone() {
            Pick::Name(name) => _ = self.find_column(line, &name),
            Pick::Position(at) => self.read_row(line, at),
            _ => match without_comment(trimmed(line)) {
                Ok(line) => self.read_free_line(line)?,
                Err(cause) => self.push(Entry::Bad(cause.into())),
            },
        }
        Ok(())
    }

    fn push(&mut self, entry: Entry) {
        self.entries.push((self.line, entry));
    }

    fn push_number(&mut self, text: &str) {
        self.has_data = true;
        self.push(match looks_rounded(text) {
            true => Entry::Bad(format!("{} looks rounded by a spreadsheet; format the cell as text", quoted(text))),
            false => Entry::Number(text.into()),
        });
    }

    /// Returns whether this is a header with the column `name`, which is then picked.
    fn find_column(&mut self, line: &str, name: &str) -> bool {
        let delimiter = delimiter_of(line);
        let names = split(line, delimiter);
        let Some(at) = names.iter().position(|other| other.eq_ignore_ascii_case(name)) else { return false };
        // A word of a title is no column.
        if names.iter().any(|other| parse_integer(other).is_ok()) && delimiter == ' ' {
            return false;
        }
        (self.pick, self.shape) =
            if names.len() == 1 { (Pick::Unsaid, None) } else { (Pick::Position(at), Some((delimiter, names.len()))) };
        self.has_data = true;
        true
    }

    fn read_row(&mut self, line: &str, at: usize) {
        let (delimiter, expected) = self.shape.filter(|_| self.has_data).unwrap_or((delimiter_of(line), usize::MAX));
        let fields = split(if delimiter == ' ' { without_comment(line).unwrap_or(line) } else { line }, delimiter);
        let field = fields.get(at).map(|field| without_comment(field));
        if !self.has_data && fields.iter().all(|field| field.is_empty() || is_word(field)) {
            return self.push(Entry::Note(format!("{} is taken for a header", quoted(line))));
        }
        match field {
            None | Some(Ok("")) => self.push(Entry::Bad(format!("{} has nothing in column {}", quoted(line), at + 1))),
            Some(Err(cause)) => self.push(Entry::Bad(cause.into())),
            _ if fields.iter().skip(expected).any(|field| !field.is_empty())
                || (delimiter == ','
                    && fields.iter().skip(at + 1).take(1).any(|next| next.len() == 3 && has_leading_zero(next))) =>
            {
                self.push(Entry::Bad(format!(
                    "{} has more fields than it should; is there a {delimiter:?} inside a number?",
                    quoted(line)
                )));
            }
            Some(Ok(text)) => {
                self.shape = Some((delimiter, if self.has_data { expected } else { fields.len() }));
                self.push_number(text);
            }
        }
    }

    fn read_free_line(&mut self, line: &str) -> Result<()> {
        let text = unquoted(without_label(line));
        if text.bytes().all(|byte| byte.is_ascii_digit()) && !text.is_empty() {
            (self.shape, self.last_list) = (None, None);
            self.push_number(text);
            return Ok(());
        }
        let delimiter = delimiter_of(line);
        let fields = split(line, delimiter);
        if !self.has_data && self.pick == Pick::Unsaid && fields.iter().all(|field| field.is_empty() || is_word(field))
        {
            if (delimiter == ' ' && fields.len() > 1) || !self.find_column(line, "b") {
                self.shape = Some((delimiter, fields.len()));
                self.push(Entry::Note(format!("{} is taken for a header", quoted(line))));
            }
            return Ok(());
        }
        let is_under_header = !self.has_data && fields.len() > 1 && self.shape == Some((delimiter, fields.len()));
        if !is_under_header
            && !self.in_brackets
            && delimiter != '\t'
            && self.is_one_number(text, text.len() < line.len())
        {
            self.shape = None;
            self.push_number(text);
            return Ok(());
        }
        self.read_list(without_label(line))
    }

    /// Notes it if the text could be a list as well.
    fn is_one_number(&mut self, text: &str, is_quoted: bool) -> bool {
        if parse_integer(text).is_err() {
            return false;
        }
        let Some(mark) = [b',', b' '].into_iter().find(|&mark| joins_digits(text, mark) && !is_quoted) else {
            return true;
        };
        let parts = split(text, mark.into());
        if self.settled_marks.contains(&mark) || parts.iter().any(|part| has_leading_zero(part)) {
            self.settled_marks.extend((!self.settled_marks.contains(&mark)).then_some(mark));
            return true;
        }
        if mark == b' ' {
            self.push(Entry::Note(format!(
                "the spaces in {} are taken to separate numbers; write one number with _ instead",
                quoted(text)
            )));
            return false;
        }
        if self.pick != Pick::All {
            self.settled_marks.push(mark);
            let text = quoted(text);
            self.push(Entry::Note(format!("the comma in {text} is taken for a thousands separator; if it separates columns, pick one with --column")));
        }
        self.pick != Pick::All || parts.len() == 1
    }

    fn read_list(&mut self, line: &str) -> Result<()> {
        let was_in_brackets = self.in_brackets;
        let mut list = line.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(line);
        if let Some(inner) = list.strip_prefix(['[', '{']).filter(|_| !was_in_brackets) {
            (list, self.in_brackets) = (inner, true);
        }
        if let Some(inner) =
            list.trim_end_matches(['~', ')', ';', ' ']).strip_suffix([']', '}']).filter(|_| self.in_brackets)
        {
            (list, self.in_brackets) = (inner, false);
        }
        let delimiter = delimiter_of(list);
        let fields = split(list, delimiter);
        let is_wrapped =
            was_in_brackets || self.in_brackets || (list.ends_with(',') && (list.contains(", ") || fields.len() > 8));
        let count = fields.iter().filter(|field| !field.is_empty()).count();
        let shape = Some((delimiter, fields.len())).filter(|_| count > 1 && !is_wrapped);
        if self.pick == Pick::Unsaid && shape.is_some() && shape == self.shape {
            self.entries.retain(|&(line, _)| Some(line) != self.last_list && line != self.line);
            return Err(Error::usage(format!(
                "line {}: this looks like a table; pick a column with --column NAME or N (2 for a b-file), or take every number with --column all",
                self.line
            )));
        }
        (self.shape, self.last_list) = (shape, Some(self.line));

        let has_mixed_commas =
            delimiter == ',' && joins_digits(list, b',') && (list.contains(", ") || joins_digits(list, b' '));
        if has_mixed_commas || (delimiter == ',' && fields.iter().skip(1).any(|field| has_leading_zero(field))) {
            self.push(Entry::Bad(format!(
                "the commas in {} may separate numbers or thousands; write thousands with _",
                quoted(line)
            )));
        } else if delimiter == ' '
            && fields.iter().any(|field| has_leading_zero(field) || !field.contains(char::is_alphanumeric))
        {
            // It is no list either, and the number reader will say what is wrong.
            self.push_number(list);
        } else {
            fields.into_iter().filter(|field| !field.is_empty()).for_each(|field| self.push_number(field));
        }
        Ok(())
    }
}
