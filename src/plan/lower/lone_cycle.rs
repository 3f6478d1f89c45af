//! Subset sums along one long `add:K` digit.
//!
//! An adjoined root would take K planes of K entries. Here the factors multiply the answer itself, one rotation each. The
//! counts go bit by bit from the highest: square the product so far, and multiply it by `1 + x^v` for each v whose count
//! has that bit. The values v fall into about the square root of K groups, each with a product of its own, so that one
//! step serves a value of every group.

use super::builder::Builder;
use super::digits::{Digit, Spectral};
use crate::Result;
use crate::algebra::{Axis, Ring};
use crate::plan::program::{Kernel, Mode};
use crate::plan::view::{MID, OUTER, PLANE, ROW, View};

/// Up to this length, an adjoined root is as fast.
const SHORT_CYCLE: u64 = 12;

/// Each bit of the counts costs the square of the length, which is about a tenth of a second at this one.
pub const MAX_LONE_CYCLE: u64 = 1 << 14;

impl Spectral {
    /// The digit for this method, if it is the only one that adds.
    pub fn lone_cycle(&self) -> Option<&Digit> {
        let mut cycles = self.cycles();
        let suits = |digit: &&Digit| (SHORT_CYCLE + 1..=MAX_LONE_CYCLE).contains(&digit.axis.len());
        cycles.next().filter(suits).filter(|_| cycles.next().is_none())
    }
}

impl Builder<'_> {
    /// As [`subset_sums`](Self::subset_sums).
    pub fn sums_along_cycle(
        &mut self,
        ring: Ring,
        digit: &Digit,
        target: View,
        counts: View,
        bits: u32,
    ) -> Result<()> {
        let len = digit.axis.len();
        let (lines, group_len) = (target.entries() / len, len.isqrt());
        let groups = len.div_ceil(group_len);
        self.note(format!("the factors of add:{len} multiply in {groups} groups, by rotations"));
        let cycle = Spectral::new(ring, &[Axis::cycle(len)]);
        // The entries of a line become neighbours.
        let as_lines = |rows: View| {
            let shape = target.digit(len, digit.stride).shape;
            let block = digit.stride * len;
            rows.with(shape, [0, shape[OUTER] * block, block, 1, len])
        };

        let own_counts = self.scratch(2, lines, len);
        self.copy(Ring::of_words(2), as_lines(own_counts), counts.digit(len, digit.stride));
        let [ones, flags] = [0; 2].map(|_| self.scratch(ring.width, lines, len));
        self.fill(ring, ones, 1);
        let products = self.scratch(ring.width, groups * lines, len);
        self.fill(ring, products, 0);
        self.fill(ring, products.range(0, 1), 1);
        for bit in (0..bits).rev() {
            if bit + 1 < bits {
                self.convolve_with_copy(&cycle, products, products)?;
            }
            // That doubles the ones whose counts have the bit.
            self.step(Kernel::Binomial { shift: 0, bit }, ring, flags, &[ones, own_counts]);
            self.map(ring, Mode::Add, flags, ring.minus_one(), ones);
            self.multiply_by_binomials(ring, products.reshape([groups, lines, 1, 1, len]), flags, group_len);
        }
        self.release(&[own_counts, ones, flags]);

        let mut left = groups;
        while left > 1 {
            let (half, kept) = (left / 2 * lines, left.div_ceil(2));
            self.convolve_with_copy(
                &cycle,
                products.slice(ROW, 0, half),
                products.slice(ROW, kept * lines, half),
            )?;
            left = kept;
        }
        self.copy(ring, target.digit(len, digit.stride), as_lines(products));
        self.release(&[products]);
        Ok(())
    }

    /// Multiplies plane g of `products` by `1 + flags[v] x^v`, for each v of the `group_len` from `g * group_len`.
    fn multiply_by_binomials(&mut self, ring: Ring, products: View, flags: View, group_len: u64) {
        let (groups, lines, len) = (products.shape[PLANE], products.rows(), products.row_len());
        // In two copies of a line side by side, each rotation is a range.
        let doubled = self.planes(ring.width, groups, lines, 2 * len);
        let (both, term) =
            (doubled.reshape([groups, lines, 1, 2, len]), self.planes(ring.width, groups, lines, len));
        self.copy(ring, both, products);
        for place in 0..group_len {
            // The last group may be short.
            let planes = (len - place).div_ceil(group_len);
            let term = term.slice(PLANE, 0, planes);
            // Each plane starts a group's length further back than the one before.
            let skewed = [2 * len * lines - group_len, 2 * len, 0, 0, 1];
            self.copy(ring, term, doubled.range(len - place, len).with(term.shape, skewed));
            let own_flags = flags.range(place, 1).with([planes, lines, 1, 1, 1], [group_len, len, 0, 0, 0]);
            self.map(ring, Mode::Multiply, term, 1, own_flags);
            self.add(ring, both.slice(PLANE, 0, planes), term);
        }
        self.copy(ring, products, both.slice(MID, 0, 1));
        self.release(&[doubled, term]);
    }
}
