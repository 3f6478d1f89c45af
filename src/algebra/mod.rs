//! Moduli, rings, roots and ops: mathematics with no device in it.

mod axis;
mod matrix;
mod memo;
mod modulus;
pub mod number;
mod op;
mod ring;
pub mod roots;

pub use axis::{Axis, Basis};
pub use matrix::Matrix;
pub use modulus::{Modulus, Word, parse_integer};
pub use op::{MAX_ENTRIES, Op};
pub use ring::{Ring, wrapping_inverse};
