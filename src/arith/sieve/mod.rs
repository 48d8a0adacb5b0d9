//! The sieve of Eratosthenes, and the numbers ≡ 1 modulo its sieving primes.

mod bitmap;
mod buckets;
mod prime_list;
mod progression;
mod sieving_primes;

pub(crate) use bitmap::PrimeBitmap;
pub(crate) use prime_list::PrimeList;
pub(crate) use progression::{FirstMembers, Progressions, first_multiple};
