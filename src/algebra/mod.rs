//! Moduli, rings, roots and ops: mathematics with no device in it.

mod axis;
mod entry;
mod matrix;
mod memo;
mod modulus;
pub mod number;
mod op;
mod op_text;
mod real_inverse;
mod ring;
pub mod roots;

pub use axis::{Axis, Basis, Overflow};
pub use entry::{Number, NumberType, Word, joined, split_into};
pub use matrix::Matrix;
pub use modulus::{Modulus, parse_integer};
pub use op::{MAX_ENTRIES, Op};
pub use ring::{Arithmetic, Ring, wrapping_inverse};
