//! The sweep of the primes: find the primes p of a block, factor each p − 1, and test a base against those factors.

mod factored;
mod indices;
mod squares;
mod tiny_class;
mod window;

pub(super) use indices::{find_indices, indices_of_scattered};
pub(super) use window::{PrimeWindow, block_size};
