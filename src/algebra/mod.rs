//! Finite abelian groups.

mod abelian;

pub(crate) use abelian::{Group, Projection};
