//! What the factors that a sieve has found can tell about each of its b.

use crate::arith::Base;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    /// The answer is 0 if the base is no unit.
    Order(Base),
    /// The answer is 1 or 0.
    IsPrimitiveRoot(Base),
    /// The answer is 0 if b has none.
    LeastPrimitiveRoot,
}
