//! Input without columns, where every number is wanted.
//!
//! Most lines can only be one number, or only a list, and so they show what a comma or a space between digits does
//! in this input. A line such as `101,103` could be either, and is read as the others have shown.

use super::{
    Entry,
    fields::{delimiter_of, doubtful_mark, has_leading_zero, joins_digits, split, unquoted},
};
use crate::{expr::parse_integer, text::quoted};
use std::collections::HashSet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Thousands,
    Separator,
}

#[derive(Default)]
pub(super) struct Terms {
    /// Whether the user has said that this is no table.
    is_vouched_for: bool,
    /// The roles that marks have shown, and those by which a doubtful line has been read.
    shown: HashSet<(char, Role)>,
    relied_on: HashSet<(char, Role)>,
    /// The delimiter and the number of fields of the line before, if it could be a row of a table.
    row_before: Option<(char, usize)>,
    in_brackets: bool,
}

impl Terms {
    pub fn new(is_vouched_for: bool) -> Self {
        Self { is_vouched_for, ..Self::default() }
    }

    /// `is_under_header` if a header has as many fields as this line. An error says that the input has another shape
    /// than was thought, which puts the lines before in doubt too.
    pub fn read(&mut self, line: &str, is_under_header: bool, entries: &mut Vec<Entry>) -> Result<(), String> {
        let (list, is_labelled) = without_label(line);
        let text = unquoted(list);
        let row_before = self.row_before.take();
        let is_cut = self.in_brackets || is_under_header || text.contains('\t');
        if text.parse::<u64>().is_ok() || (!is_cut && parse_integer(text).is_ok()) {
            let role = match doubtful_mark(text).filter(|_| text.len() == list.len()) {
                Some(_) if is_labelled => Some(Role::Separator),
                Some(mark) => self.settle(mark, text, entries),
                None => {
                    self.witness(list, ',', Role::Thousands)?;
                    self.witness(list, ' ', Role::Thousands)?;
                    Some(Role::Thousands)
                }
            };
            if role != Some(Role::Separator) {
                entries.extend(role.map(|_| Entry::of(text)));
                return Ok(());
            }
        }
        let (list, is_bracketed) = self.without_brackets(list);
        let delimiter = delimiter_of(list);
        let mut fields = split(list, delimiter);
        let is_wrapped =
            is_labelled || is_bracketed || (list.ends_with(',') && (list.contains(", ") || fields.len() > 8));
        self.row_before =
            (!is_wrapped && fields.iter().skip(1).any(|field| !field.is_empty())).then_some((delimiter, fields.len()));
        if !self.is_vouched_for && self.row_before.is_some() && (is_under_header || self.row_before == row_before) {
            return Err("this looks like a table".into());
        }
        fields.retain(|field| !field.is_empty());
        let has_mixed_commas = joins_digits(list, ',') && (list.contains(", ") || joins_digits(list, ' '));
        if delimiter == ',' && (has_mixed_commas || fields.iter().skip(1).any(|field| has_leading_zero(field))) {
            let cause = "may separate numbers or thousands; write thousands with _";
            entries.push(Entry::Bad(format!("the commas in {} {cause}", quoted(line))));
        } else if delimiter == ' '
            && fields.iter().any(|field| has_leading_zero(field) || !field.contains(char::is_alphanumeric))
        {
            // It is no list either, and the number reader will say what is wrong.
            entries.push(Entry::of(list));
        } else {
            self.witness(line, delimiter, Role::Separator)?;
            entries.extend(fields.into_iter().map(Entry::of));
        }
        Ok(())
    }

    /// Takes note of the role of `mark`, if that stands between digits of `text` and outside brackets.
    fn witness(&mut self, text: &str, mark: char, role: Role) -> Result<(), String> {
        if !joins_digits(text, mark) || split(text, mark).len() == 1 {
            return Ok(());
        } else if self.relied_on.iter().any(|&(other, taken)| other == mark && taken != role) {
            return Err(format!("{mark:?} seems to separate numbers in one line and thousands in another"));
        }
        self.shown.insert((mark, role));
        Ok(())
    }

    /// The role of `mark` in a line that allows both, unless the input has shown both.
    fn settle(&mut self, mark: char, text: &str, entries: &mut Vec<Entry>) -> Option<Role> {
        let text = quoted(text);
        let role = match [Role::Thousands, Role::Separator].map(|role| self.shown.contains(&(mark, role))) {
            [true, true] => {
                entries.push(Entry::Bad(format!("{text} may be one number or several; write thousands with _")));
                return None;
            }
            [true, false] => Role::Thousands,
            [false, is_shown] if is_shown || mark == ' ' || self.is_vouched_for => {
                if !self.relied_on.contains(&(mark, Role::Separator)) {
                    entries.push(Entry::Note(format!("{text} is taken for several numbers; write one number with _")));
                }
                Role::Separator
            }
            _ => {
                let advice = "if the comma separates columns, pick one with --column";
                entries
                    .push(Entry::Note(format!("{text} is taken for one number, with a thousands separator; {advice}")));
                Role::Thousands
            }
        };
        self.shown.insert((mark, role));
        self.relied_on.insert((mark, role));
        Some(role)
    }

    /// Also whether the line is part of a vector that takes several.
    fn without_brackets<'a>(&mut self, line: &'a str) -> (&'a str, bool) {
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
        (list, was_in_brackets || self.in_brackets)
    }
}

/// Without what a program prints before a list: `%1 = `, `v = `, `List(`, R's `[1] `, or the OEIS's `%S A000040 `.
/// Also whether it is one of the last two, which start each line of a long list.
fn without_label(line: &str) -> (&str, bool) {
    let is_position =
        |label: &str| label.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')?.parse::<u64>().ok());
    match line.split_once(' ') {
        Some((label, rest)) if is_position(label).is_some() => return (rest.trim_start(), true),
        Some(("%S" | "%T" | "%U", rest)) => return (rest.split_once(' ').map_or("", |(_, terms)| terms), true),
        _ => {}
    }
    let opening = line.find(['[', '{']).filter(|&at| line[..at].trim_end().ends_with(['=', '(']));
    match (opening, line.strip_prefix('%').and_then(|rest| rest.split_once(" = "))) {
        (Some(at), _) => (&line[at..], false),
        (None, Some((number, value))) if number.parse::<u64>().is_ok() => (value, false),
        _ => (line, false),
    }
}
