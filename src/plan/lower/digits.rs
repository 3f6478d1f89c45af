//! The digits of a row's index, and what transforming them asks of a domain.

use super::builder::{Granularity, InDomain};
use super::recipe::Root;
use super::split::is_ntt;
use crate::algebra::number::lcm;
use crate::algebra::roots::{primes_for_products, root_of_unity};
use crate::algebra::{Axis, Domain, LAZY_MODULUS, Ring};

/// A DFT along one digit. Its spectrum is in the order that costs least.
#[derive(Clone, Copy)]
pub struct Dft {
    pub root: Root,
    pub stride: u64,
    /// Then it takes the root's odd powers, and is half as long as the root's order.
    pub is_negacyclic: bool,
}

impl Dft {
    pub fn len(self) -> u64 {
        self.root.order >> u32::from(self.is_negacyclic)
    }
}

/// An axis at its place in the index.
#[derive(Clone, Debug)]
pub struct Digit {
    pub axis: Axis,
    pub stride: u64,
}

/// The digits of a row's index, by falling stride, and the domain to transform them in.
#[derive(Clone, Debug)]
pub struct Spectral {
    pub domain: Domain,
    /// The job's own domain. The modulus of `domain` may be a multiple of its own. Matrices are inverted here.
    pub base: Domain,
    pub digits: Vec<Digit>,
    /// The caller's root, for the digits that take one of its order.
    pub chosen_root: Option<Root>,
    /// As in a [`Transform`](crate::plan::program::Transform).
    pub block_len: u64,
}

impl Spectral {
    /// From axes that are listed least significant first.
    pub fn new(domain: impl InDomain, axes: &[Axis]) -> Self {
        let place = |stride: &mut u64, axis: &Axis| {
            Some(Digit { axis: axis.clone(), stride: std::mem::replace(stride, *stride * axis.len()) })
        };
        let mut digits: Vec<Digit> = axes.iter().scan(1, place).collect();
        digits.reverse();
        Self { domain: domain.into(), base: domain.into(), digits, chosen_root: None, block_len: 1 }
    }

    /// For the methods that make up for a missing root or inverse. Floats lack neither in any job that they are offered.
    pub fn ring(&self) -> Ring {
        *self.domain.ring().expect("only an exact domain takes this method")
    }

    /// The same digits under another modulus altogether.
    pub fn under(&self, ring: Ring) -> Self {
        Self { domain: ring.into(), base: ring.into(), ..self.clone() }
    }

    /// Whether its words hold the answer times the gain, so that a division needs no wider ring.
    pub fn has_room(&self) -> bool {
        matches!(self.domain, Domain::Integers(_))
    }

    /// Least significant first.
    pub fn axes(&self) -> impl DoubleEndedIterator<Item = &Axis> + Clone {
        self.digits.iter().rev().map(|digit| &digit.axis)
    }

    /// With each digit replaced by some others, least significant first.
    pub fn replacing<I: IntoIterator<Item = Axis>>(&self, replace: impl FnMut(&Digit) -> I) -> Self {
        let axes: Vec<Axis> = self.digits.iter().rev().flat_map(replace).collect();
        Self { digits: Self::new(self.domain, &axes).digits, ..*self }
    }

    /// With the other digits left alone.
    pub fn only(&self, keep: impl Fn(&Axis) -> bool) -> Self {
        self.replacing(|Digit { axis, .. }| [if keep(axis) { axis.clone() } else { Axis::Same(axis.len()) }])
    }

    /// The digits that wrap.
    pub fn cycles(&self) -> impl Iterator<Item = &Digit> {
        self.digits.iter().filter(|digit| digit.axis.wraps())
    }

    /// The order of the root of unity that the digits need.
    pub fn order(&self) -> u64 {
        self.axes().fold(1, |order, axis| lcm(order, axis.root_order()))
    }

    /// What a forward and a backward transform multiply by.
    pub fn gain(&self) -> u64 {
        self.cycles().map(|digit| digit.axis.len()).product()
    }

    pub fn has_transform(&self) -> bool {
        self.axes().all(|axis| axis.has_transform(&self.domain))
    }

    /// The lowest digit as a shorter NTT over blocks: where that is faster, or where the ring has only its root.
    pub fn in_blocks(&self, Granularity { ntt_bits, long_blocks, .. }: Granularity) -> Option<Self> {
        let ring = self.domain.ring()?;
        let long = (long_blocks && ring.modulus <= LAZY_MODULUS && ring.mask == 0).then_some(8);
        let short = [2, 4].into_iter().filter(|_| !self.has_transform());
        let lowest = self.digits.last().filter(|digit| digit.axis.len().is_power_of_two())?;
        let (len, overflow) = (lowest.axis.len(), lowest.axis.overflow()?);
        let with_blocks = |block_len: u64| {
            let parts = [Axis::Same(block_len), Axis::Add { len: len / block_len, overflow }];
            let replace =
                |digit: &Digit| if digit.stride == 1 { parts.to_vec() } else { vec![digit.axis.clone()] };
            Self { block_len, ..self.replacing(replace) }
        };
        let is_one_ntt = |block_len: &u64| is_ntt(len / block_len) && (len / block_len).ilog2() <= ntt_bits;
        long.into_iter().chain(short).filter(is_one_ntt).map(with_blocks).find(Self::has_transform)
    }

    /// Primes with a root of this order, enough of them to find a product over the integers.
    pub fn primes_for_product(&self, order: u64) -> Option<Vec<u64>> {
        let terms: u64 = self.axes().filter(|axis| axis.adds()).map(Axis::len).product();
        primes_for_products(order, terms << u32::from(self.is_signed()), self.ring().modulus)
    }

    /// Whether a product of positive integers may be negative.
    pub fn is_signed(&self) -> bool {
        self.axes().any(Axis::is_negacyclic)
    }

    /// The part of the gain that has no inverse, and so must be divided out exactly.
    pub fn divisor(&self) -> u64 {
        self.base.part_without_inverse(self.gain())
    }

    /// The same digits in a ring with room for that division.
    pub fn lifted(&self) -> Self {
        match self.base {
            Domain::Residues(base) => {
                Self { domain: Ring::new(base.modulus * u128::from(self.divisor())).into(), ..self.clone() }
            }
            Domain::Integers(_) | Domain::Floats { .. } | Domain::Semiring(..) | Domain::PackedBits => {
                self.clone()
            }
        }
    }

    /// The inverse of the rest of the gain.
    pub fn scale(&self) -> u128 {
        self.domain.reciprocal(self.gain() / self.divisor()).expect("it shares no prime with the modulus")
    }

    /// The DFTs along the digits that wrap, except those whose root is -1, which are plain butterflies.
    pub fn dfts(&self) -> Vec<Dft> {
        let mut digits = self.cycles().filter(|digit| digit.axis.root_order() != 2).peekable();
        if digits.peek().is_none() {
            return Vec::new();
        }
        let (ring, order) = (self.ring(), self.order());
        let value = root_of_unity(order, ring.modulus).expect("the ring was chosen to have this root");
        let dft = |Digit { axis, stride }: &Digit| {
            let chosen = self.chosen_root.filter(|root| root.order == axis.root_order());
            let root = chosen.unwrap_or_else(|| Root { ring, value, order }.of_order(axis.root_order()));
            Dft { root, stride: *stride, is_negacyclic: axis.is_negacyclic() }
        };
        digits.map(dft).collect()
    }
}
