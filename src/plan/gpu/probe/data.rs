//! The numbers that probes work on, chosen where a kernel's arithmetic is most likely to break.

use crate::algebra::{Arithmetic, Domain, NumberType, Ring, Semiring, float, joined};
use crate::plan::gpu::{Shader, Variant};
use crate::plan::program::Butterfly;
use crate::reference::Random;

/// A GPU adds floats in another order than the CPU. Its results may differ by this many times the type's precision,
/// relative to the largest of them.
const FLOAT_TOLERANCE: f64 = 256.0;

/// A domain, and for floats and semirings the size of the entries.
#[derive(Clone, Copy, Debug)]
pub struct TestData {
    pub domain: Domain,
    scale: f64,
}

/// What a step allows in one of its arrays.
#[derive(Clone, Copy)]
pub enum Holds {
    Residues,
    /// Any words, in entries of this width.
    Words(u64),
    /// Residues that this number divides, with a quotient below 2^64.
    MultiplesOf(u64),
}

impl TestData {
    pub fn modulo(modulus: u128) -> Self {
        Self { domain: Ring::new(modulus).into(), scale: 1.0 }
    }

    /// Any integers of a type, or floats from -1 to 1.
    pub fn of_type(number: NumberType) -> Self {
        let width = number.width();
        if number.is_float() {
            Self { domain: Domain::Floats { width }, scale: 1.0 }
        } else {
            Self::modulo(1 << (32 * width))
        }
    }

    /// One pipeline serves every modulus of its width. These are so near the top that sums overflow their words, and
    /// the even one takes the second step of a reduction. Floats are tiny and huge, and for `f64` outside `f32`'s range.
    pub fn extremes(Variant { shader, width, arithmetic }: Variant) -> Vec<Self> {
        match arithmetic {
            Arithmetic::Wrapping => vec![Self::modulo(1 << (32 * width))],
            Arithmetic::PackedBits => vec![Self { domain: Domain::PackedBits, scale: 1.0 }],
            Arithmetic::Float => {
                let (domain, exponent) = (Domain::Floats { width }, if width == 1 { 30 } else { 200 });
                [-exponent, exponent].map(|exponent| Self { domain, scale: 2f64.powi(exponent) }).into()
            }
            Arithmetic::Semiring(semiring, number) => {
                let scale = match number {
                    // Near enough to each other for every term to show in a sum.
                    _ if semiring == Semiring::LogSumExp => 8.0,
                    NumberType::F32 => 2f64.powi(100),
                    NumberType::F64 => 2f64.powi(1000),
                    // Integers leave room for the totals of a recurrence.
                    _ => number.largest() as f64 / 64.0,
                };
                vec![Self { domain: Domain::Semiring(semiring, number), scale }]
            }
            Arithmetic::Modular => {
                // The first two primes have the roots of unity that an NTT needs.
                let (prime, even) = match width {
                    1 => ((1 << 32) - (1 << 20) + 1, (1 << 32) - 256),
                    2 => ((1 << 64) - (1 << 32) + 1, (1 << 64) - 256),
                    _ => ((1 << 127) - 1, (1 << 127) - (1 << 40)),
                };
                let needs_prime = matches!(
                    shader,
                    Shader::BlockProduct
                        | Shader::Stage(Butterfly::Ntt, _)
                        | Shader::Pass { butterfly: Butterfly::Ntt, .. }
                );
                [prime].into_iter().chain((!needs_prime).then_some(even)).map(Self::modulo).collect()
            }
        }
    }

    /// The same domain, with entries of which a product of twenty stays in range.
    pub fn for_long_products(self) -> Self {
        if matches!(self.domain, Domain::Floats { .. }) { Self { scale: 0.5, ..self } } else { self }
    }

    /// Whether the domain has the kernels that go backward, and constants other than 0 and 1.
    pub fn subtracts(&self) -> bool {
        !matches!(self.domain, Domain::Semiring(..) | Domain::PackedBits)
    }

    /// A constant to multiply by, in which every word matters.
    pub fn factor(&self) -> u128 {
        match self.domain {
            Domain::Residues(ring) | Domain::Integers(ring) => ring.modulus - ring.modulus / 7,
            Domain::Floats { .. } => float::constant(-0.7),
            Domain::Semiring(..) | Domain::PackedBits => 1,
        }
    }

    /// The words of so many random entries. The same seed gives the same words.
    pub fn entries(&self, holds: Holds, count: u64, seed: u64) -> Vec<u32> {
        let (width, mut random) = (self.width(holds), Random(seed));
        let entries = (0..count).map(|_| self.entry(holds, &mut random));
        entries.flat_map(|entry| (0..width).map(move |limb| (entry >> (32 * limb)) as u32)).collect()
    }

    /// The words in one entry.
    pub fn width(&self, holds: Holds) -> u64 {
        if let Holds::Words(width) = holds { width } else { self.domain.width() }
    }

    /// Over half of all integers are edges: the largest residue, 0, 1, or words that carry into the next.
    fn entry(&self, holds: Holds, random: &mut Random) -> u128 {
        let modulus = match self.domain {
            Domain::Residues(ring) | Domain::Integers(ring) => ring.modulus,
            Domain::Floats { .. } => {
                let between_ones = random.word() as i64 as f64 / i64::MAX as f64;
                return self.domain.stored(float::constant(between_ones * self.scale));
            }
            Domain::Semiring(_, number) => return self.entry_in_semiring(number, random),
            Domain::PackedBits => return random.word().into(),
        };
        let any = match random.below(8) {
            0 | 1 => modulus - 1,
            2 => random.below(2).into(),
            3 | 4 => (0..4).fold(0, |high, _| high << 32 | random.pick(&[0, 1, 1 << 31, u32::MAX.into()])),
            _ => u128::from(random.word()) << 64 | u128::from(random.word()),
        };
        match holds {
            Holds::Residues => any % modulus,
            Holds::Words(_) => any,
            Holds::MultiplesOf(divisor) => {
                let quotient = (any % modulus / u128::from(divisor)) as u64;
                u128::from(quotient) * u128::from(divisor)
            }
        }
    }

    /// A quarter are the zero or the one. Floats have few enough digits for their totals to be exact in any order.
    fn entry_in_semiring(&self, number: NumberType, random: &mut Random) -> u128 {
        let value = (random.below(1 << 17) as f64 / f64::from(1 << 16) - 1.0) * self.scale;
        match random.below(8) {
            constant @ (0 | 1) => self.domain.stored(constant.into()),
            _ if number.is_float() => number.rounded(value).into(),
            // The noise makes every word matter.
            _ => value as i128 as u128 ^ u128::from(random.word()) >> (64 - 16 * number.width()),
        }
    }

    /// Whether a buffer that began as `before` holds the known answer.
    pub fn agree(&self, before: &[u32], known: &[u32], found: &[u32]) -> bool {
        let number = match self.domain {
            Domain::Floats { width } => NumberType::float(width),
            Domain::Semiring(Semiring::LogSumExp, number) => number,
            _ => return known == found,
        };
        let precision = if number == NumberType::F32 { f32::EPSILON.into() } else { f64::EPSILON };
        let floats = |words: &[u32]| -> Vec<f64> {
            words.chunks(self.domain.width() as usize).map(|entry| number.float_of(joined(entry))).collect()
        };
        let (before, known, found) = (floats(before), floats(known), floats(found));
        // Entries that the probe leaves alone may be far larger than its results.
        let results =
            known.iter().zip(&before).filter(|(known, before)| known != before && known.is_finite());
        let largest = results.map(|(known, _)| known.abs()).fold(0.0, f64::max);
        known.iter().zip(&found).all(|(known, found)| {
            known == found || (known - found).abs() <= FLOAT_TOLERANCE * precision * largest
        })
    }
}
