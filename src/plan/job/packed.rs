//! The jobs on truth tables that are packed, a bit for each entry.

use super::{Job, Packing, Task};
use crate::{Modulus, Op};

impl Job {
    /// The transform by `Or` or `And` modulo 2, from packed bits to packed bits. It never unpacks them. By `Or` it
    /// turns a truth table into its algebraic normal form, and that back into the table.
    ///
    /// Entry i is bit `i % 32` of word `i / 32`, or the same in `u64`. Wherever the job is given a length, such as that of
    /// a [batch](Job::batch) or for a [plan](crate::Engine::plan), it counts bits. A row is a multiple of 32 bits, or a
    /// power of two below that.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Op};
    /// // Eight tables of two variables. The lowest is x0 | x1, whose normal form is x0 + x1 + x0 x1. The next is 1.
    /// let mut tables = [0b1111_1110u32];
    /// Engine::new().run_in_place(&Job::packed_transform(Op::Or).batch(4), &mut tables, None)?;
    /// assert_eq!(tables, [0b0001_1110]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn packed_transform(op: Op) -> Self {
        Self { packing: Some(Packing::Bits), ..Self::transform(op, Modulus::TWO) }
    }

    /// The Walsh spectrum of a truth table f: the `Xor` transform of (-1)^f. The table is packed as for
    /// [`packed_transform`](Job::packed_transform), and is unpacked only on the device that computes.
    ///
    /// The input's words have the type of the result, which is a float or a signed integer. `i32` serves rows of up to
    /// 2^30 bits. With a [top](Job::top), little goes to a GPU and little comes back.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, TopEntry};
    /// // Bit x of this word is x0 + x2, so the function is linear.
    /// let table = [0x5a5a_5a5a_u32.cast_signed()];
    /// let greatest = TopEntry::list(&Engine::new().run(&Job::walsh().top(1), &[&table])?)[0];
    /// assert_eq!((greatest.index, greatest.value), (0b101, 32));
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn walsh() -> Self {
        Self { packing: Some(Packing::Signs), ..Self::transform(Op::Xor, Modulus::NONE) }
    }

    /// The job on packed bits that gives what this one does on those bits, or on their `polar` form, if there is one.
    /// Its shapes have yet to be checked.
    pub(crate) fn on_packed_bits(&self, polar: bool) -> Option<Self> {
        let Task::Transform { op, inverse } = &self.task else { return None };
        let packing = match (op, self.modulus) {
            _ if self.packing.is_some() => self.packing,
            (Op::Or | Op::And, Modulus::TWO) if !polar => Some(Packing::Bits),
            (Op::Xor, Modulus::NONE) if polar && !inverse => Some(Packing::Signs),
            _ => return None,
        };
        // Modulo 2, a difference is a sum.
        Some(Self { task: Task::Transform { op: op.clone(), inverse: false }, packing, ..self.clone() })
    }
}
