//! The sweep of the primes.

mod index_queue;
mod squares;
mod tiny_primes;
mod window;

pub(super) use index_queue::IndexQueue;
pub(super) use window::{PrimeWindow, block_size};
