//! Moduli, rings, roots and ops: mathematics with no device in it.

mod matrix;
mod modulus;
pub mod number;
mod op;
mod ring;
pub mod roots;

pub use matrix::Matrix;
pub use modulus::{Modulus, Word, parse_integer};
pub use op::{Axis, MAX_ENTRIES, Op};
pub use ring::{Ring, wrapping_inverse};
