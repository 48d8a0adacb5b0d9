//! The operators and functions.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Or,
    And,
    Not,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    Between,
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Remainder,
    Negate,
    Power,
    Factorial,
    Primorial,
    Abs,
    Gcd,
    Lcm,
    Sqrtint,
    Logint,
    Valuation,
    IsPrime,
    IsSquare,
    Kronecker,
    Powmod,
    Order,
    IsPrimroot,
    Primroot,
    Min,
    Max,
}

use Op::*;

/// How tightly an operator binds, from loose to tight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

/// Each function with its number of arguments. `min` and `max` may have more.
pub(super) const FUNCTIONS: [(Op, usize); 15] = [
    (Abs, 1),
    (Gcd, 2),
    (Lcm, 2),
    (Sqrtint, 1),
    (Logint, 2),
    (Valuation, 2),
    (IsPrime, 1),
    (IsSquare, 1),
    (Kronecker, 2),
    (Powmod, 3),
    (Order, 2),
    (IsPrimroot, 2),
    (Primroot, 1),
    (Min, 2),
    (Max, 2),
];

impl Op {
    /// The spelling in which it is stored.
    pub fn symbol(self) -> &'static str {
        match self {
            Or => "or",
            And => "and",
            Not => "not",
            Equal => "=",
            Unequal => "!=",
            Less => "<",
            AtMost => "<=",
            Greater => ">",
            AtLeast => ">=",
            In => "in",
            Between => "between",
            Add => "+",
            Subtract | Negate => "-",
            Multiply => "*",
            Divide => "/",
            FloorDivide => "//",
            Remainder => "%",
            Power => "^",
            Factorial => "!",
            Primorial => "#",
            Abs => "abs",
            Gcd => "gcd",
            Lcm => "lcm",
            Sqrtint => "sqrtint",
            Logint => "logint",
            Valuation => "valuation",
            IsPrime => "isprime",
            IsSquare => "issquare",
            Kronecker => "kronecker",
            Powmod => "powmod",
            Order => "order",
            IsPrimroot => "isprimroot",
            Primroot => "primroot",
            Min => "min",
            Max => "max",
        }
    }

    pub(super) fn level(self) -> Level {
        match self {
            Or => Level::Or,
            And => Level::And,
            Not => Level::Not,
            Equal | Unequal | Less | AtMost | Greater | AtLeast | In | Between => Level::Comparison,
            Add | Subtract => Level::Sum,
            Multiply | Divide | FloorDivide | Remainder => Level::Product,
            Negate => Level::Sign,
            Power => Level::Power,
            _ => Level::Atom,
        }
    }

    /// Whether its value is true or false. In arithmetic those count as 1 and 0.
    pub(super) fn gives_flag(self) -> bool {
        self.level() <= Level::Comparison || matches!(self, IsPrime | IsSquare | IsPrimroot)
    }

    /// For a comparison of two values: whether it holds if the first is less, equal and greater.
    pub fn outcomes(self) -> Option<[bool; 3]> {
        Some(match self {
            Equal => [false, true, false],
            Unequal => [true, false, true],
            Less => [true, false, false],
            AtMost => [true, true, false],
            Greater => [false, false, true],
            AtLeast => [false, true, true],
            _ => return None,
        })
    }
}
