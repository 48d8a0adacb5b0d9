//! The line that `order` prints for one b.

use super::json::{Exact, Object};
use crate::{
    arith::Base,
    error::{Error, Result},
    order::{Orders, require_modulus},
    table::{Column, Row, Table},
};
use num_bigint::BigInt;
use std::time::Duration;

pub(super) struct Calculator {
    pub base: Base,
    pub json: bool,
    pub known_factors: Vec<BigInt>,
    pub budget: Duration,
}

pub(super) struct Answer {
    pub line: String,
    /// Whether it rests on a prime past 64 bits.
    pub is_probable: bool,
}

impl Calculator {
    pub fn header(&self) -> String {
        if self.json { String::new() } else { Column::list(Table::Orders.columns(), "\t") + "\n" }
    }

    pub fn answer(&self, b: &BigInt) -> Result<Answer> {
        require_modulus(b, self.base)?;
        let columns = Table::Orders.columns();
        let (values, is_probable): (Vec<String>, _) = match u64::try_from(b).map(|b| Orders::in_base(b, self.base)) {
            Ok(row) => {
                let text = |&column| {
                    if column == Column::IsPrime {
                        row.is_prime.to_string()
                    } else {
                        itoa::Buffer::new().format(row.get(column)).into()
                    }
                };
                (columns.iter().map(text).collect(), false)
            }
            Err(_) => self.big_row(b)?,
        };
        let line = if self.json {
            let fields = columns.iter().zip(&values).map(|(column, value)| (column.name(), Exact(value.as_str())));
            let object = Object(fields.chain(is_probable.then_some(("probable", Exact("true")))).collect());
            serde_json::to_string(&object).map_err(Error::failed)?
        } else {
            values.join("\t")
        };
        Ok(Answer { line, is_probable })
    }

    /// The values as text, and whether they are only probable.
    #[cfg(feature = "gmp")]
    fn big_row(&self, b: &BigInt) -> Result<(Vec<String>, bool)> {
        let convert = |n: &BigInt| rug::Integer::from_digits(&n.to_u64_digits().1, rug::integer::Order::Lsf);
        let hints: Vec<_> = self.known_factors.iter().map(convert).collect();
        let row = crate::order::BigOrders::of(
            &convert(b),
            self.base,
            &hints,
            self.budget,
            &crate::control::Control::default(),
        )?;
        let values: [&dyn ToString; 7] =
            [b, &row.is_prime, &row.phi, &row.mult_order, &row.quasi_order, &row.sign, &row.coach_count];
        Ok((values.map(ToString::to_string).into(), row.probable))
    }

    #[cfg(not(feature = "gmp"))]
    fn big_row(&self, _: &BigInt) -> Result<(Vec<String>, bool)> {
        let _ = (&self.known_factors, self.budget);
        Err(Error::usage("a b past 64 bits needs GMP, and this build was made without the gmp feature"))
    }
}
