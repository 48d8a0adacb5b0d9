//! The choice of instruction set, and arithmetic on many numbers at once.

mod double;
mod gcd;
mod kernel;
mod powers;
mod residue;
mod unit_powers;

pub(crate) use double::{Complex, Double, Float, Lanes, ROUNDING};
pub(crate) use gcd::{GCD_BITS, GCD_GROUP, missing_factors};
pub use kernel::KernelName;
pub(crate) use kernel::{Kernel, with_lanes};
pub(crate) use powers::raise_all;
pub(crate) use residue::{FLOAT_BITS, ROUNDER};
pub(crate) use unit_powers::{POWER_GROUP, select_unit_powers};
