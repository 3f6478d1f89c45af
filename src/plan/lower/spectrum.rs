//! Transforms over any mix of axes, in a ring that has their roots.

use super::builder::Builder;
use super::dft::Dft;
use crate::Result;
use crate::algebra::number::{lcm, shared_part};
use crate::algebra::roots::root_of_unity;
use crate::algebra::{Axis, Ring};
use crate::plan::program::{Butterfly, Kernel, Leg, LegKind, Middle, Transform};
use crate::plan::table::Table;
use crate::plan::view::{INNER, MID, OUTER, View};

/// An axis at its place in the index.
#[derive(Clone, Debug)]
pub struct Digit {
    pub axis: Axis,
    pub stride: u64,
}

/// Some digits of a row's index, by falling stride, and the ring to transform them in.
#[derive(Clone, Debug)]
pub struct Spectral {
    pub ring: Ring,
    /// The job's own ring, of which `ring` may be a multiple. Matrices are inverted here.
    pub base: Ring,
    pub digits: Vec<Digit>,
}

impl Spectral {
    /// From axes that are listed least significant first.
    pub fn new(ring: Ring, axes: &[Axis]) -> Self {
        let place = |stride: &mut u64, axis: &Axis| {
            Some(Digit { axis: axis.clone(), stride: std::mem::replace(stride, *stride * axis.len()) })
        };
        let mut digits: Vec<Digit> = axes.iter().scan(1, place).collect();
        digits.reverse();
        Self { ring, base: ring, digits }
    }

    pub fn only(&self, keep: impl Fn(&Axis) -> bool) -> Self {
        Self { digits: self.digits.iter().filter(|digit| keep(&digit.axis)).cloned().collect(), ..*self }
    }

    /// The length and stride of each `add` digit.
    pub fn cycles(&self) -> impl Iterator<Item = (u64, u64)> {
        let adds = self.digits.iter().filter(|digit| matches!(digit.axis, Axis::Add(_)));
        adds.map(|digit| (digit.axis.len(), digit.stride))
    }

    /// The order of the root of unity that the digits need.
    pub fn order(&self) -> u64 {
        self.cycles().fold(1, |order, (len, _)| lcm(order, len))
    }

    /// What a forward and a backward transform multiply by.
    pub fn gain(&self) -> u64 {
        self.cycles().map(|(len, _)| len).product()
    }

    pub fn has_root(&self) -> bool {
        root_of_unity(self.order(), self.ring.modulus).is_some()
    }

    /// The part of the gain that has no inverse, and so must be divided out exactly.
    pub fn divisor(&self) -> u64 {
        shared_part(self.gain(), self.base.modulus)
    }

    /// The same digits in a ring with room for that division.
    pub fn lifted(&self) -> Self {
        Self { ring: Ring::new(self.base.modulus * u128::from(self.divisor())), ..self.clone() }
    }

    /// The inverse of the rest of the gain.
    pub fn scale(&self) -> u128 {
        self.ring.invert((self.gain() / self.divisor()).into()).expect("it shares no prime with the modulus")
    }

    pub fn dfts(&self) -> Vec<Dft> {
        let (ring, order) = (self.ring, self.order());
        let root = root_of_unity(order, ring.modulus).expect("the ring was chosen to have this root");
        self.cycles()
            .map(|(len, stride)| Dft { ring, root: ring.pow(root, order / len), len, stride })
            .collect()
    }
}

impl Builder {
    /// The legs that one step can run, and the DFTs that need steps of their own.
    fn legs(&mut self, spectral: &Spectral, backward: bool) -> Result<(Vec<Leg>, Vec<Dft>)> {
        let (mut legs, mut long) = (Vec::<Leg>::new(), Vec::new());
        let mut dfts = spectral.dfts().into_iter();
        let mut previous: Option<(&Axis, LegKind)> = None;
        for Digit { axis, stride } in &spectral.digits {
            let kind = match (axis, &previous) {
                (Axis::Add(_), _) => {
                    let dft = dfts.next().expect("one for each add digit");
                    let Some(kind) = self.dft_leg(dft) else {
                        long.push(dft);
                        continue;
                    };
                    kind
                }
                (_, Some((same, kind))) if *same == axis => kind.clone(),
                (Axis::Order { len: 2, reversed: false }, _) => LegKind::Stages(Butterfly::Or, None),
                (Axis::Order { len: 2, reversed: true }, _) => LegKind::Stages(Butterfly::And, None),
                (&Axis::Order { reversed, .. }, _) => LegKind::Scan { reversed },
                (Axis::Matrix(matrix), _) => {
                    let mut residues = matrix.residues(&spectral.base);
                    residues.extend(if backward {
                        matrix.inverse(&spectral.base)?
                    } else {
                        residues.clone()
                    });
                    LegKind::Matrix(Table::matrices(spectral.ring, residues))
                }
            };
            previous = Some((axis, kind.clone()));
            legs.push(Leg { kind, len: axis.len(), stride: *stride });
        }
        Ok((legs, long))
    }

    fn transform_step(&mut self, ring: Ring, transform: Transform, array: View, sources: &[View]) {
        let whole = |view: &View| view.digit(view.row_len(), 1);
        let sources: Vec<View> = sources.iter().map(whole).collect();
        self.step(Kernel::Transform(transform), ring, whole(&array), &sources);
    }

    /// One leg along `MID`.
    pub fn one_leg(&mut self, ring: Ring, digit: View, kind: LegKind, backward: bool) {
        let legs = vec![Leg { kind, len: digit.shape[MID], stride: digit.shape[INNER] }];
        let array = digit.reshape([1, digit.rows() * digit.shape[OUTER], 1, 1, legs[0].span()]);
        let transform = Transform { legs, forward: !backward, middle: Middle::Nothing, factor: 1, backward };
        self.transform_step(ring, transform, array, &[]);
    }

    /// The forward or the backward transform, times a factor. The spectrum is not sorted.
    pub fn one_way(&mut self, spectral: &Spectral, array: View, backward: bool, factor: u128) -> Result<()> {
        let (legs, long) = self.legs(spectral, backward)?;
        if long.is_empty() || !legs.is_empty() || factor != 1 {
            let transform = Transform { legs, forward: !backward, middle: Middle::Nothing, factor, backward };
            self.transform_step(spectral.ring, transform, array, &[]);
        }
        long.into_iter().try_for_each(|dft| self.dft(dft, array, backward))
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
                long.iter().try_for_each(|&dft| self.dft(dft, other, false))?;
                (Middle::Convolve, vec![other])
            }
        };
        long.iter().try_for_each(|&dft| self.dft(dft, array, false))?;
        let transform = Transform { legs, forward: true, middle, factor: spectral.scale(), backward: true };
        self.transform_step(spectral.ring, transform, array, &sources);
        long.iter().try_for_each(|&dft| self.dft(dft, array, true))
    }

    /// The product of two arrays, entry by entry.
    pub fn multiply(&mut self, ring: Ring, array: View, other: View) {
        let middle = Middle::Multiply;
        let transform = Transform { legs: Vec::new(), forward: false, middle, factor: 1, backward: false };
        self.transform_step(ring, transform, array, &[other]);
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
