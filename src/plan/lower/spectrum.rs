//! Transforms over any mix of axes, in a domain that has their roots.

use std::sync::Arc;

use super::builder::{Builder, InDomain};
use super::digits::{Dft, Digit, Spectral};
use super::recipe::Recipe;
use crate::Result;
use crate::algebra::{Arithmetic, Basis, Domain, Matrix, Ring};
use crate::plan::program::{Butterfly, Kernel, Leg, LegKind, Middle, Transform};
use crate::plan::table::Table;
use crate::plan::view::{INNER, MID, OUTER, View};

impl Builder<'_> {
    /// The legs that one step can run, and the DFTs that need steps of their own.
    fn legs(&mut self, spectral: &Spectral, backward: bool) -> Result<(Vec<Leg>, Vec<Dft>)> {
        let (mut legs, mut long) = (Vec::<Leg>::new(), Vec::new());
        let mut dfts = spectral.dfts().into_iter();
        // A modular product of several words is too long to repeat throughout a kernel of butterflies.
        let has_short_product =
            spectral.domain.width() == 1 || spectral.domain.arithmetic() != Arithmetic::Modular;
        let is_butterfly =
            |digit: &Digit| has_short_product && digit.axis.len() == 2 && digit.axis.matrix().is_some();
        let runs = spectral.digits.chunk_by(|high, low| is_butterfly(high) && is_butterfly(low));
        let most_bits = self.granularity.ntt_bits as usize;
        for digits in runs.flat_map(|run| run.chunks(run.len().div_ceil(run.len().div_ceil(most_bits)))) {
            let lowest @ Digit { axis, stride } = &digits[digits.len() - 1];
            let kind = match axis.basis().expect("only digits that have a transform get here") {
                Basis::Identity => continue,
                Basis::Roots if axis.root_order() == 2 => LegKind::Stages(Butterfly::Xor, None),
                Basis::Roots => {
                    let dft = dfts.next().expect("one for each digit that has a longer root");
                    let Some(kind) = self.dft_leg(dft) else {
                        long.push(dft);
                        continue;
                    };
                    kind
                }
                Basis::Sums { reversed } if axis.len() == 2 => {
                    LegKind::Stages(if reversed { Butterfly::And } else { Butterfly::Or }, None)
                }
                Basis::Sums { reversed } => LegKind::Scan { reversed },
                Basis::Matrix(_) if is_butterfly(lowest) => {
                    LegKind::Stages(Butterfly::Matrix, Some(self.matrices(spectral, digits, backward)?))
                }
                Basis::Matrix(_) => LegKind::Matrix(self.matrices(spectral, digits, backward)?),
            };
            legs.push(Leg {
                kind,
                len: digits.iter().map(|digit| digit.axis.len()).product(),
                stride: *stride,
            });
        }
        Ok((legs, long))
    }

    /// The table of these digits' matrices. If it is to have their inverses, it refuses a matrix that has none.
    fn matrices(&mut self, spectral: &Spectral, digits: &[Digit], inverted: bool) -> Result<Arc<Table>> {
        let Spectral { domain, base, .. } = *spectral;
        let matrices: Vec<Matrix> = digits.iter().filter_map(|digit| digit.axis.matrix().cloned()).collect();
        for matrix in matrices.iter().filter(|_| inverted) {
            matrix.inverse(base, self.planning.meter)?;
        }
        Ok(self.table(Recipe::Matrices { matrices, domain, base, inverted }))
    }

    pub fn transform_step(
        &mut self,
        domain: impl InDomain,
        transform: Transform,
        array: View,
        sources: &[View],
    ) {
        let whole = |view: &View| view.digit(view.row_len(), 1);
        let sources: Vec<View> = sources.iter().map(whole).collect();
        self.step(Kernel::Transform(transform), domain, whole(&array), &sources);
    }

    /// One leg along `MID`.
    pub fn one_leg(&mut self, ring: Ring, digit: View, kind: LegKind, backward: bool, factor: u128) {
        let legs = vec![Leg { kind, len: digit.shape[MID], stride: digit.shape[INNER] }];
        let array = digit.reshape([1, digit.rows() * digit.shape[OUTER], 1, 1, legs[0].span()]);
        self.transform_step(ring, Transform::one_way(legs, backward, factor), array, &[]);
    }

    /// The forward or the backward transform, times a factor. The spectrum is not sorted.
    pub fn one_way(
        &mut self,
        spectral: &Spectral,
        array: View,
        backward: bool,
        mut factor: u128,
    ) -> Result<()> {
        let (legs, long) = self.legs(spectral, backward)?;
        if long.is_empty() || !legs.is_empty() {
            let transform = Transform::one_way(legs, backward, std::mem::replace(&mut factor, 1));
            self.transform_step(spectral.domain, transform, array, &[]);
        }
        long.into_iter().try_for_each(|dft| self.dft(dft, array, backward, std::mem::replace(&mut factor, 1)))
    }

    /// Forward, a product with the other array's spectrum or a power, and backward.
    /// The result is still too large by [`Spectral::divisor`].
    pub fn round_trip(&mut self, spectral: &Spectral, array: View, operand: Operand) -> Result<()> {
        let (legs, long) = self.legs(spectral, true)?;
        let (middle, sources) = match operand {
            Operand::Exponent(exponent) => (Middle::Power(exponent), Vec::new()),
            Operand::Array(other) if other.rows() < array.rows() => {
                self.one_way(spectral, other, false, 1)?;
                (Middle::Multiply, vec![other])
            }
            Operand::Array(other) => {
                long.iter().try_for_each(|&dft| self.dft(dft, other, false, 1))?;
                (Middle::Convolve, vec![other])
            }
        };
        long.iter().try_for_each(|&dft| self.dft(dft, array, false, 1))?;
        let (factor, block_len) = (spectral.scale(), spectral.block_len);
        let transform = Transform { legs, forward: true, middle, factor, backward: true, block_len };
        self.transform_step(spectral.domain, transform, array, &sources);
        long.iter().try_for_each(|&dft| self.dft(dft, array, true, 1))
    }

    /// The product of two arrays, entry by entry.
    pub fn multiply(&mut self, domain: Domain, array: View, other: View) {
        let transform = Transform {
            forward: false,
            middle: Middle::Multiply,
            ..Transform::one_way(Vec::new(), false, 1)
        };
        self.transform_step(domain, transform, array, &[other]);
    }
}

/// What an array is convolved with.
#[derive(Clone, Copy)]
pub enum Operand {
    /// An array with as many rows or with one, which is ruined.
    Array(View),
    /// Itself, to make up this many factors.
    Exponent(u64),
}

impl Operand {
    pub fn map(self, change: impl FnOnce(View) -> View) -> Self {
        if let Operand::Array(other) = self { Operand::Array(change(other)) } else { self }
    }
}
