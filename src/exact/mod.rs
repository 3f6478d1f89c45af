//! Exact integers, above the rings.
//!
//! A [`survey`] of the inputs gives a [`bound`] on the answer. That chooses the [`method`]: the job in wrapping words,
//! on the [`limbs`] of its integers, or under several [`primes`], whose residues [`crt`] puts together. No step knows of
//! any of it.
//!
//! In another [`semiring`] nothing may wrap, so the inputs' [`extremes`] choose a type that holds every value on the way.

mod bound;
mod by_limbs;
mod caveats;
mod compare;
mod crt;
mod extremes;
mod integers;
mod job;
mod limbs;
mod long;
mod method;
mod moduli;
mod primes;
mod semiring;
mod shift;
mod size;
mod slice;
mod survey;

pub use caveats::caveats;
pub use compare::{LongTop, by_comparing};
pub use crt::Crt;
pub use extremes::Extremes;
pub use integers::{Integers, shortened};
pub use job::{ExactJob, fractions, shape_of};
pub use limbs::{LimbArray, cut, join};
pub use method::{Storage, likely_run};
pub use moduli::{InputBounds, Moduli};
pub use semiring::{SemiringJob, convert_keeping_infinities};
#[cfg(feature = "gpu")]
pub use shift::check_shift;
pub use shift::{shift_down, undo_xor};
pub use slice::{Integer, IntegerSlice, Reducer};
pub use survey::{Magnitudes, Survey};
