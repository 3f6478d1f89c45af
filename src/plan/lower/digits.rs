//! The digits of a row's index, and what transforming them asks of a ring.

use super::recipe::Root;
use crate::algebra::number::{lcm, shared_part};
use crate::algebra::roots::{primes_for_products, root_of_unity};
use crate::algebra::{Axis, Ring};

/// A DFT along one digit, as long as its root's order. Its spectrum is in the order that costs least.
#[derive(Clone, Copy)]
pub struct Dft {
    pub root: Root,
    pub stride: u64,
}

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
    /// Whether the ring itself holds the answer times the gain, as a signed word.
    pub has_room: bool,
}

impl Spectral {
    /// From axes that are listed least significant first.
    pub fn new(ring: Ring, axes: &[Axis]) -> Self {
        let place = |stride: &mut u64, axis: &Axis| {
            Some(Digit { axis: axis.clone(), stride: std::mem::replace(stride, *stride * axis.len()) })
        };
        let mut digits: Vec<Digit> = axes.iter().scan(1, place).collect();
        digits.reverse();
        Self { ring, base: ring, digits, has_room: false }
    }

    pub fn only(&self, keep: impl Fn(&Axis) -> bool) -> Self {
        Self { digits: self.digits.iter().filter(|digit| keep(&digit.axis)).cloned().collect(), ..*self }
    }

    /// The length and stride of each digit that wraps.
    pub fn cycles(&self) -> impl Iterator<Item = (u64, u64)> {
        self.digits.iter().filter(|digit| digit.axis.wraps()).map(|digit| (digit.axis.len(), digit.stride))
    }

    /// The order of the root of unity that the digits need.
    pub fn order(&self) -> u64 {
        self.digits.iter().fold(1, |order, digit| lcm(order, digit.axis.root_order()))
    }

    /// What a forward and a backward transform multiply by.
    pub fn gain(&self) -> u64 {
        self.cycles().map(|(len, _)| len).product()
    }

    pub fn has_transform(&self) -> bool {
        self.digits.iter().all(|digit| digit.axis.has_transform(self.ring.modulus))
    }

    /// Where the ring lacks the root: primes that have it, enough of them to find a product over the integers.
    pub fn primes_for_product(&self) -> Option<Vec<u64>> {
        if self.has_transform() {
            None
        } else {
            primes_for_products(self.order(), self.gain(), self.ring.modulus)
        }
    }

    /// The part of the gain that has no inverse, and so must be divided out exactly.
    pub fn divisor(&self) -> u64 {
        if self.ring.is_float() { 1 } else { shared_part(self.gain(), self.base.modulus) }
    }

    /// The same digits in a ring with room for that division.
    pub fn lifted(&self) -> Self {
        let times = if self.has_room { 1 } else { self.divisor() };
        Self { ring: Ring::new(self.base.modulus * u128::from(times)), ..self.clone() }
    }

    /// The inverse of the rest of the gain.
    pub fn scale(&self) -> u128 {
        if self.ring.is_float() {
            return Ring::constant(1.0 / self.gain() as f64);
        }
        self.ring.invert((self.gain() / self.divisor()).into()).expect("it shares no prime with the modulus")
    }

    pub fn dfts(&self) -> Vec<Dft> {
        let (ring, order) = (self.ring, self.order());
        let value = root_of_unity(order, ring.modulus).expect("the ring was chosen to have this root");
        let root = Root { ring, value, order };
        self.cycles().map(|(len, stride)| Dft { root: root.of_order(len), stride }).collect()
    }
}
