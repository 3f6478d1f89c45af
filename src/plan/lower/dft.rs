//! One `add:K` or `nega:K` axis, for any K, in a ring that has its root.

use super::builder::Builder;
use super::digits::{Dft, Spectral};
use super::recipe::Recipe;
use super::split::{bluestein_len, has_large_prime, is_bit_reversed, is_ntt, split};
use crate::algebra::{Axis, Ring};
use crate::plan::program::{Butterfly, Kernel, LegKind, Mode};
use crate::plan::view::{INNER, MID, OUTER, View};
use crate::{Error, Result};

/// The tables that sort a spectrum have one word for each position.
const MAX_UNEVEN: u64 = 1 << 32;

impl Builder<'_> {
    /// The DFT as one leg of a transform, if it needs no steps of its own.
    pub fn dft_leg(&mut self, dft: Dft) -> Option<LegKind> {
        let len = dft.len();
        if dft.root.order == 2 {
            Some(LegKind::Stages(Butterfly::Xor, None))
        } else if split(len, self.granularity.ntt_bits).is_some() || has_large_prime(len) {
            None
        } else if is_ntt(len) {
            Some(LegKind::Stages(Butterfly::Ntt, Some(self.table(Recipe::Ntt(dft.root)))))
        } else {
            Some(LegKind::Matrix(self.table(Recipe::Dft { root: dft.root, len })))
        }
    }

    /// The DFT, or the unscaled DFT by the inverse root, times a factor, in steps of its own.
    pub fn dft(&mut self, dft: Dft, array: View, backward: bool, factor: u128) -> Result<()> {
        let (ring, len, ntt_bits) = (dft.root.ring, dft.len(), self.granularity.ntt_bits);
        let digit = array.digit(len, dft.stride);
        if let Some(kind) = self.dft_leg(dft) {
            self.one_leg(ring, digit, kind, backward, factor);
            return Ok(());
        }
        if len > MAX_UNEVEN && !len.is_power_of_two() {
            return Err(Error::TooLarge(format!(
                "an axis of {len} is past 2^32, where K must be a power of two"
            )));
        }
        let root = if backward { dft.root.inverse() } else { dft.root };
        let Some((high, low)) = split(len, ntt_bits) else {
            return self.by_bluestein(Dft { root, ..dft }, array, backward, factor);
        };
        let name = if dft.is_negacyclic { "nega" } else { "add" };
        self.note(format!("{name}:{len} is split into {name}:{high} and add:{low}, with twiddles"));
        let twiddles = self.along(Recipe::Twiddles { root, len, high, ntt_bits }, MID);
        let high = Dft { root: dft.root.of_order(dft.root.order / low), stride: dft.stride * low, ..dft };
        let low = Dft { root: dft.root.of_order(low), stride: dft.stride, is_negacyclic: false };
        let (first, second) = if backward { (low, high) } else { (high, low) };
        self.dft(first, array, backward, 1)?;
        self.map(ring, Mode::Multiply, digit, factor, twiddles);
        self.dft(second, array, backward, 1)
    }

    /// Sorts a spectrum by frequency, or with `backward` puts a sorted one in the order that the DFT takes.
    pub fn sort_spectrum(&mut self, dft: Dft, array: View, backward: bool) {
        let (ring, len, ntt_bits) = (dft.root.ring, dft.len(), self.granularity.ntt_bits);
        // Sorting moves words, whatever entries they make up.
        let stride = dft.stride * ring.width;
        if is_bit_reversed(len, ntt_bits) {
            return self.reverse(array.as_words(), len, stride);
        }
        let order = match split(len, ntt_bits) {
            None => return,
            Some(_) if !backward => Recipe::Positions { len, ntt_bits },
            Some(_) => Recipe::Frequencies { len, ntt_bits },
        };
        let copy = self.duplicate(ring, array);
        let [target, source] = [array, copy].map(|view| view.as_words().digit(len, stride));
        self.step(Kernel::Permute(self.table(order)), Ring::of_words(1), target, &[source]);
        self.release(&[copy]);
    }

    /// Reverses the bits of one digit. Where that is too long for one step, its highest bits trade places with its
    /// lowest, and those between are a shorter digit.
    pub fn reverse(&mut self, array: View, len: u64, stride: u64) {
        let ring = Ring::of_words(1);
        if len.ilog2() <= self.granularity.ntt_bits {
            return self.step(Kernel::Reverse, ring, array.digit(len, stride), &[]);
        }
        let edge = 1 << (self.granularity.ntt_bits / 2);
        let (between, span) = (len / (edge * edge), len * stride);
        let edges = array.with(
            [edge, array.entries() / span, between, edge, stride],
            [span / edge, span, edge * stride, stride, 1],
        );
        self.step(Kernel::Reverse, ring, edges, &[]);
        if between > 2 {
            self.reverse(array, between, edge * stride);
        }
    }

    /// A DFT of prime length. A negacyclic one is a cyclic one of entry j times the root to the j.
    fn by_bluestein(&mut self, dft: Dft, array: View, backward: bool, factor: u128) -> Result<()> {
        let (root, len) = (dft.root, dft.len());
        let twist = |builder: &mut Self, is_due: bool| {
            if is_due && dft.is_negacyclic {
                let powers = builder.along(Recipe::Powers { root, len }, MID);
                builder.map(root.ring, Mode::Multiply, array.digit(len, dft.stride), 1, powers);
            }
        };
        twist(self, !backward);
        self.bluestein(Dft { root: root.of_order(len), is_negacyclic: false, ..dft }, array, factor)?;
        twist(self, backward);
        Ok(())
    }

    /// With T(n) = n (n + 1) / 2, `i j = T(i) + T(j - 1) - T(i - j)`: a convolution between two scalings.
    fn bluestein(&mut self, dft: Dft, array: View, factor: u128) -> Result<()> {
        let (ring, len) = (dft.root.ring, dft.root.order);
        let size = bluestein_len(len);
        self.note(format!("add:{len} is a convolution of {size} entries, by Bluestein's method"));
        let chirp = self.along(Recipe::Chirp(dft.root), MID);
        let kernel = self.along(Recipe::ChirpKernel(dft.root), INNER);
        let digit = array.digit(len, dft.stride);
        let lines = self.scratch(ring.width, array.entries() / len, size);
        let block = dft.stride * size;
        let across = lines.with(digit.shape, [0, digit.shape[OUTER] * block, block, 1, size]);
        self.fill(ring, lines.range(len, size - len), 0);
        self.copy(ring, across, digit);
        self.map(ring, Mode::Multiply, across, 1, chirp.slice(MID, 0, len));
        let kernel = self.duplicate(ring, kernel);
        self.convolve(Spectral::new(ring, &[Axis::cycle(size)]), lines, kernel)?;
        self.map(ring, Mode::Multiply, across, factor, chirp.slice(MID, 1, len));
        self.copy(ring, digit, across);
        self.release(&[lines, kernel]);
        Ok(())
    }
}
