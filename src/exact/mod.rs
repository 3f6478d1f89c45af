//! Exact integers, above the rings.
//!
//! A [`survey`] of the inputs gives a [`bound`] on the answer. That chooses the [`method`]: the job in wrapping words,
//! or under several [`primes`], whose residues [`crt`] puts together. No step knows of any of it.

mod bound;
mod caveats;
mod crt;
mod integers;
mod job;
mod long;
mod method;
mod moduli;
mod primes;
mod shift;
mod size;
mod slice;
mod survey;

pub use caveats::caveats;
pub use crt::Crt;
pub use integers::{Integers, shortened};
pub use job::{ExactJob, shape_of};
pub use method::{Storage, likely_run};
pub use moduli::{InputBounds, Moduli};
pub use shift::{shift_down, undo_xor};
pub use slice::{Integer, IntegerSlice, Reducer};
pub use survey::{Magnitudes, Survey};
