//! Kinds of number, rings, roots and ops: mathematics with no device in it.

mod axis;
mod domain;
mod entry;
mod exact_inverse;
pub mod float;
mod literal;
mod matrix;
mod memo;
mod modulus;
pub mod number;
mod op;
mod op_text;
mod real_inverse;
mod ring;
pub mod roots;
mod semiring;
mod vectors;
pub(crate) use vectors::vectorized;

pub use axis::{Axis, Basis, Overflow};
pub use domain::{Arithmetic, Domain};
pub use entry::{Number, NumberType, Word, joined, joined_wide, split_into, split_wide_into};
pub use literal::{parse_integer, parse_size};
pub use matrix::Matrix;
pub use modulus::Modulus;
pub use op::{MAX_ENTRIES, Op};
pub use ring::{LAZY_MODULUS, Ring, wrapping_inverse};
pub use semiring::Semiring;
