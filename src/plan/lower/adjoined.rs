//! Powers and subset sums with an adjoined root of unity.
//!
//! An entry becomes a polynomial modulo `x^P + 1`, with a plane for each coefficient. There x has order 2P, and
//! multiplying by it is a rotation. Only the last step reduces by the cyclotomic polynomial.

use super::builder::Builder;
use super::digits::Spectral;
use super::lone_cycle::MAX_LONE_CYCLE;
use crate::algebra::number::{lcm, squarings};
use crate::algebra::roots::cyclotomic_constants;
use crate::algebra::{Axis, Ring};
use crate::plan::program::{Kernel, Mode};
use crate::plan::view::{PLANE, View};
use crate::{Error, Result};

/// A product costs P^2, so past this a power is cheaper by squaring whole arrays.
const MAX_POWER_PLANES: u64 = 16;

/// The largest order of a root for subset sums over several digits, which have no other method.
const MAX_SUMS_ORDER: u64 = 512;

impl Spectral {
    /// Whether a power is best found with an adjoined root. Only plain cycles are transformed by rotations.
    pub fn suits_adjoining(&self) -> bool {
        self.adjoined_planes() <= MAX_POWER_PLANES && !self.is_signed() && !self.axes().any(Axis::truncates)
    }

    fn adjoined_planes(&self) -> u64 {
        lcm(self.order(), 2) / 2
    }

    /// The digits that need no adjoined root.
    fn plain(&self) -> Self {
        self.only(|axis| axis.root_order() <= 2)
    }
}

/// Planes, and as many again for a step that cannot work in place.
struct Planes {
    ring: Ring,
    current: View,
    spare: View,
}

impl Planes {
    /// Scratch in which every plane but the first is zero.
    fn new(builder: &mut Builder, ring: Ring, planes: u64, like: View) -> Self {
        let [current, spare] =
            [0; 2].map(|_| builder.planes(ring.width, planes, like.rows(), like.row_len()));
        builder.fill(ring, current.slice(PLANE, 1, planes - 1), 0);
        Self { ring, current, spare }
    }

    fn plane(&self, index: u64) -> View {
        self.current.slice(PLANE, index, 1)
    }

    fn apply(&mut self, builder: &mut Builder, kernel: Kernel, other: View) {
        builder.step(kernel, self.ring, self.spare, &[self.current, other]);
        std::mem::swap(&mut self.current, &mut self.spare);
    }

    /// DFTs along digits of these lengths and strides.
    fn rotate(&mut self, builder: &mut Builder, cycles: &[(u64, u64)], negacyclic: bool, backward: bool) {
        let order = self.current.shape[PLANE] << u32::from(negacyclic);
        for &(len, stride) in cycles {
            let root = if backward { order - order / len } else { order / len };
            let (target, source) = (self.spare.digit(len, stride), self.current.digit(len, stride));
            builder.step(Kernel::Rotate { root, negacyclic }, self.ring, target, &[source]);
            std::mem::swap(&mut self.current, &mut self.spare);
        }
    }
}

/// The length and stride of each digit that wraps.
fn cycles(spectral: &Spectral) -> impl Iterator<Item = (u64, u64)> {
    spectral.cycles().map(|digit| (digit.axis.len(), digit.stride))
}

fn rotated_cycles(spectral: &Spectral) -> Vec<(u64, u64)> {
    cycles(spectral).filter(|&(len, _)| len > 2).collect()
}

impl Builder<'_> {
    pub fn adjoined_power(&mut self, spectral: &Spectral, array: View, exponent: u64) -> Result<()> {
        let lifted = spectral.lifted();
        let (ring, count) = (lifted.ring(), lifted.adjoined_planes());
        let mut planes = Planes::new(self, ring, count, array);
        self.copy(ring, planes.plane(0), array);
        self.one_way(&lifted.plain(), planes.plane(0), false, 1)?;
        planes.rotate(self, &rotated_cycles(&lifted), true, false);
        let base = self.planes(ring.width, count, array.rows(), array.row_len());
        self.copy(ring, base, planes.current);
        for squares in squarings(exponent) {
            planes.apply(self, Kernel::Multiply, if squares { planes.current } else { base });
        }
        self.release(&[base]);
        self.leave_planes(&lifted, planes, array)
    }

    /// The product over v of `(1 + x^v)^counts[v]`, for counts that total less than `2^bits`.
    pub fn subset_sums(&mut self, spectral: &Spectral, target: View, counts: View, bits: u32) -> Result<()> {
        if let Some(digit) = spectral.lone_cycle() {
            return self.sums_along_cycle(spectral.ring(), digit, target, counts, bits);
        }
        let order = spectral.order();
        if order > MAX_SUMS_ORDER {
            return Err(Error::TooLarge(format!(
                "subset sums take add:K axes whose sizes have a least common multiple of at most \
                 {MAX_SUMS_ORDER}, or one such axis of at most {MAX_LONE_CYCLE}; these have {order}"
            )));
        }
        // At each point of the spectrum, plane j will say how many factors are 1 + w^j.
        let integers = Ring::of_words(2);
        let mut tally = Planes::new(self, integers, order, counts);
        self.copy(integers, tally.plane(0), counts);
        tally.rotate(self, &cycles(spectral).collect::<Vec<_>>(), false, false);
        self.release(&[tally.spare]);

        let lifted = spectral.lifted();
        let count = lifted.adjoined_planes();
        let mut planes = Planes::new(self, lifted.ring(), count, counts);
        self.fill(lifted.ring(), planes.plane(0), 1);
        for bit in (0..bits).rev() {
            planes.apply(self, Kernel::Multiply, planes.current);
            for j in 0..order {
                planes.apply(self, Kernel::Binomial { shift: j * (2 * count / order), bit }, tally.plane(j));
            }
        }
        self.release(&[tally.current]);
        self.leave_planes(&lifted, planes, target)
    }

    /// Transforms a spectrum back. The result is a constant modulo the cyclotomic polynomial.
    fn leave_planes(&mut self, lifted: &Spectral, mut planes: Planes, target: View) -> Result<()> {
        let (ring, count) = (lifted.ring(), lifted.adjoined_planes());
        if count > 1 {
            self.note(format!("a root of order {} is adjoined, in {count} planes", lifted.order()));
        }
        planes.rotate(self, &rotated_cycles(lifted), true, true);
        for (constant, index) in cyclotomic_constants(2 * count, count).into_iter().zip(0..).skip(1) {
            if constant != 0 {
                self.map(ring, Mode::Add, planes.plane(0), ring.residue(constant), planes.plane(index));
            }
        }
        self.one_way(&lifted.plain(), planes.plane(0), true, lifted.scale())?;
        self.divide(lifted, target, planes.plane(0));
        self.release(&[planes.current, planes.spare]);
        Ok(())
    }
}
