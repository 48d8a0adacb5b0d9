//! The paper's objects as both front ends show them: the cycles of one b, a group, and polynomials.

mod as_text;
mod group;
mod json;
mod poly;
mod show;
mod show_json;

pub use as_text::{ShowOptions, draw, group, poly, show};
pub(crate) use group::{group_json, residue_systems};
pub(crate) use poly::{Coefficients, Kind, Polynomials};
pub(crate) use show::{Request, System, View, modulus_and_cycle};
pub(crate) use show_json::with_json;
