//! `quasiorder order`.

use super::{
    console::{Out, note},
    json::{Exact, Object},
};
use crate::{
    error::{Error, Result},
    expr::{parse_integer, parse_u64},
    order::Orders,
    table::{Column, Row, Table},
    text::{decoded, quoted},
};
use num_bigint::BigInt;
use std::io::{BufRead, IsTerminal, Read};

const LONGEST_LINE: u64 = 1 << 16;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Odd numbers from 3 to 2^20000; without any, one is read from each line of standard input
    #[arg(allow_negative_numbers = true)]
    b: Vec<String>,
    /// Print one JSON object on each line
    #[arg(long)]
    json: bool,
    /// A known factor of b, or of p - 1 for a prime p of b; repeatable
    #[arg(long, value_name = "N", value_parser = parse_integer)]
    factor: Vec<BigInt>,
    /// Give up on a b past 64 bits after this many seconds of factoring
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_u64)]
    budget: u64,
}

fn parse_b(text: &str) -> Result<BigInt> {
    let b = parse_integer(text)?;
    if b < BigInt::from(3) || !b.bit(0) {
        return Err(Error::usage(format!("b must be odd and at least 3, but it is {}", quoted(text))));
    }
    Ok(b)
}

pub(super) fn run(args: &Args) -> Result<()> {
    let numbers = args.b.iter().map(|text| parse_b(text)).collect::<Result<Vec<_>>>()?;
    Out::with(|out| {
        let mut printer = Printer { out, args, needs_header: !args.json };
        if numbers.is_empty() {
            return printer.read_lines();
        }
        numbers
            .iter()
            .zip(&args.b)
            .try_for_each(|(b, text)| printer.row(b).map_err(|error| error.at(format!("b = {}", quoted(text)))))
    })
}

struct Printer<'a> {
    out: &'a mut Out,
    args: &'a Args,
    needs_header: bool,
}

impl Printer<'_> {
    fn read_lines(&mut self) -> Result<()> {
        if std::io::stdin().is_terminal() {
            note("reading one odd b from each line; Ctrl-D ends");
        }
        let unreadable = |cause| Error::failed(format!("cannot read standard input: {cause}"));
        let (mut input, mut line) = (decoded(std::io::stdin()).map_err(unreadable)?, Vec::new());
        for number in 1u64.. {
            // A program that waits for each answer before it asks again must get it.
            if !input.buffer().contains(&b'\n') {
                self.out.flush()?;
            }
            line.clear();
            if input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).map_err(unreadable)? == 0 {
                break;
            }
            let text = String::from_utf8_lossy(&line);
            // Spreadsheets put "1,000,001" in quotes, and joined files have marks in their midst.
            let text = text
                .split('#')
                .next()
                .unwrap_or_default()
                .trim_matches(|c: char| c.is_whitespace() || "\"\u{feff}\x1a".contains(c));
            let outcome = match text {
                _ if line.len() as u64 == LONGEST_LINE => {
                    Err(Error::usage(format!("it is longer than {LONGEST_LINE} bytes")))
                }
                "" => Ok(()),
                _ => parse_b(text).and_then(|b| self.row(&b)),
            };
            outcome.map_err(|error| error.at(format_args!("line {number}")))?;
        }
        Ok(())
    }

    fn row(&mut self, b: &BigInt) -> Result<()> {
        let columns = Table::Orders.columns();
        let (values, probable) = match u64::try_from(b).map(Orders::of) {
            Ok(row) => {
                let text = |&column| {
                    if column == Column::IsPrime { row.is_prime.to_string() } else { row.get(column).to_string() }
                };
                (columns.iter().map(text).collect(), false)
            }
            Err(_) => self.big_row(b)?,
        };
        if std::mem::take(&mut self.needs_header) {
            writeln!(self.out, "{}", Column::list(columns, "\t"))?;
        }
        if self.args.json {
            let fields = columns.iter().zip(&values).map(|(column, value)| (column.name(), Exact(value.as_str())));
            self.out.json_line(&Object(fields.chain(probable.then_some(("probable", Exact("true")))).collect()))?;
        } else {
            writeln!(self.out, "{}", values.join("\t"))?;
        }
        if probable {
            self.out.flush()?;
            note(format_args!(
                "note: the row of {} rests on a probable prime past 64 bits (Baillie-PSW test)",
                quoted(&values[0])
            ));
        }
        Ok(())
    }

    /// The values as text, and whether they are only probable.
    #[cfg(feature = "gmp")]
    fn big_row(&mut self, b: &BigInt) -> Result<(Vec<String>, bool)> {
        let convert = |n: &BigInt| rug::Integer::from_digits(&n.to_u64_digits().1, rug::integer::Order::Lsf);
        let hints: Vec<_> = self.args.factor.iter().map(convert).collect();
        self.out.flush()?;
        let row = crate::order::BigOrders::of(
            &convert(b),
            &hints,
            std::time::Duration::from_secs(self.args.budget.min(1 << 32)),
        )?;
        let values: [&dyn ToString; 7] =
            [b, &row.is_prime, &row.phi, &row.mult_order, &row.quasi_order, &row.sign, &row.coach_count];
        Ok((values.map(ToString::to_string).into(), row.probable))
    }

    #[cfg(not(feature = "gmp"))]
    fn big_row(&mut self, _: &BigInt) -> Result<(Vec<String>, bool)> {
        Err(Error::usage("a b past 64 bits needs GMP, and this build was made without the gmp feature"))
    }
}
