//! One `add:K` axis, for any K, in a ring that has its root.

use super::builder::Builder;
use super::spectrum::Spectral;
use crate::Result;
use crate::algebra::number::factors;
use crate::algebra::{Axis, Ring};
use crate::plan::program::{Butterfly, Kernel, LegKind, Mode};
use crate::plan::table::{Table, powers};
use crate::plan::view::{INNER, MID, OUTER, View};

/// Up to this prime, K products an entry cost less than Bluestein's convolution.
const LARGEST_DENSE_PRIME: u64 = 256;

/// Up to this length a DFT is one matrix, which costs less than splitting it.
const SHORT: u64 = 16;

pub fn has_large_prime(len: u64) -> bool {
    factors(len).last().is_some_and(|&prime| prime > LARGEST_DENSE_PRIME)
}

fn is_ntt(len: u64) -> bool {
    len > SHORT && len.is_power_of_two()
}

/// A DFT along one digit, by a root of order `len`. Its spectrum is in the order that costs least.
#[derive(Clone, Copy)]
pub struct Dft {
    pub ring: Ring,
    pub root: u128,
    pub len: u64,
    pub stride: u64,
}

impl Dft {
    /// The two shorter DFTs of Cooley and Tukey, over the digit's high part and its low part.
    fn split(self, ntt_bits: u32) -> Option<(Dft, Dft)> {
        let twos = self.len.trailing_zeros();
        let high = if self.len <= SHORT {
            return None;
        } else if self.len.is_power_of_two() {
            (twos > ntt_bits).then_some(1 << (twos / 2))?
        } else if twos > 0 {
            1 << twos
        } else {
            Some(factors(self.len)[0]).filter(|&prime| prime < self.len)?
        };
        let low = self.len / high;
        let part = |len, stride| Dft { root: self.ring.pow(self.root, self.len / len), len, stride, ..self };
        Some((part(high, self.stride * low), part(low, self.stride)))
    }

    /// The frequency at each position of the spectrum.
    fn frequencies(self, ntt_bits: u32) -> Vec<u32> {
        let positions = 0..self.len as u32;
        match self.split(ntt_bits) {
            Some((high, low)) => {
                let (highs, lows) = (high.frequencies(ntt_bits), low.frequencies(ntt_bits));
                highs
                    .iter()
                    .flat_map(|first| lows.iter().map(move |it| first + high.len as u32 * it))
                    .collect()
            }
            None if is_ntt(self.len) => {
                positions.map(|at| at.reverse_bits() >> (32 - self.len.ilog2())).collect()
            }
            None => positions.collect(),
        }
    }

    fn directed(self, backward: bool) -> u128 {
        if backward { self.ring.pow(self.root, self.len - 1) } else { self.root }
    }
}

impl Builder {
    /// The DFT as one leg of a transform, if it needs no steps of its own.
    pub fn dft_leg(&mut self, dft: Dft) -> Option<LegKind> {
        let Dft { ring, root, len, .. } = dft;
        let key = ("leg", ring.modulus, root, len);
        if len == 2 {
            Some(LegKind::Stages(Butterfly::Xor, None))
        } else if dft.split(self.pieces.ntt_bits).is_some() || has_large_prime(len) {
            None
        } else if is_ntt(len) {
            Some(LegKind::Stages(Butterfly::Ntt, Some(self.table(key, || Table::twiddles(ring, root, len)))))
        } else {
            Some(LegKind::Matrix(self.table(key, || {
                let powers: Vec<u32> = powers(&ring, root).take(len as usize).collect();
                let exponents = (0..len * len).map(|at| at / len * (at % len) % len);
                let both = exponents.clone().chain(exponents.map(|exponent| (len - exponent) % len));
                Table::matrices(ring, both.map(|exponent| powers[exponent as usize].into()).collect())
            })))
        }
    }

    /// The DFT, or the unscaled DFT by the inverse root, in steps of its own.
    pub fn dft(&mut self, dft: Dft, array: View, backward: bool) -> Result<()> {
        if let Some(kind) = self.dft_leg(dft) {
            self.one_leg(dft.ring, array.digit(dft.len, dft.stride), kind, backward);
            return Ok(());
        }
        let ntt_bits = self.pieces.ntt_bits;
        let Some((high, low)) = dft.split(ntt_bits) else { return self.bluestein(dft, array, backward) };
        self.note(format!(
            "add:{} is split into add:{} and add:{}, with twiddles",
            dft.len, high.len, low.len
        ));
        let (ring, root) = (dft.ring, dft.directed(backward));
        let twiddles = self.table(("twiddles", ring.modulus, root, dft.len), || {
            Table::new(dft.len, move || {
                let row =
                    |frequency: u32| powers(&ring, ring.pow(root, frequency.into())).take(low.len as usize);
                high.frequencies(ntt_bits).into_iter().flat_map(row).collect()
            })
        });
        let twiddles = self.along(&twiddles, MID);
        let (first, second) = if backward { (low, high) } else { (high, low) };
        self.dft(first, array, backward)?;
        self.map(ring, Mode::Multiply, array.digit(dft.len, dft.stride), 1, twiddles);
        self.dft(second, array, backward)
    }

    /// Sorts a spectrum by frequency, or with `backward` puts a sorted one in the order that the DFT takes.
    pub fn sort_spectrum(&mut self, dft: Dft, array: View, backward: bool) {
        let ntt_bits = self.pieces.ntt_bits;
        if dft.split(ntt_bits).is_none() && !is_ntt(dft.len) {
            return;
        }
        let order = self.table(("order", 0, 0, dft.len), || {
            Table::new(dft.len, move || {
                let frequencies = dft.frequencies(ntt_bits);
                if backward {
                    return frequencies;
                }
                let mut positions = vec![0; frequencies.len()];
                frequencies
                    .into_iter()
                    .zip(0..)
                    .for_each(|(frequency, at)| positions[frequency as usize] = at);
                positions
            })
        });
        let copy = self.duplicate(dft.ring, array);
        let [target, source] = [array, copy].map(|view| view.digit(dft.len, dft.stride));
        self.step(Kernel::Permute(order), dft.ring, target, &[source]);
        self.release(&[copy]);
    }

    /// With T(n) = n (n + 1) / 2, `i j = T(i) + T(j - 1) - T(i - j)`: a convolution between two scalings.
    fn bluestein(&mut self, dft: Dft, array: View, backward: bool) -> Result<()> {
        let (ring, root, len) = (dft.ring, dft.directed(backward), dft.len);
        let size = (2 * len - 1).next_power_of_two();
        self.note(format!("add:{len} is a convolution of {size} entries, by Bluestein's method"));
        let triangular = move |base: u128| {
            powers(&ring, base).scan(1, move |product, power| {
                *product = ring.mul(*product, power.into());
                Some(*product as u32)
            })
        };
        let chirp = self.table(("chirp", ring.modulus, root, len), || {
            Table::new(len + 1, move || {
                [1].into_iter().chain(triangular(root)).take(len as usize + 1).collect()
            })
        });
        let kernel = self.table(("kernel", ring.modulus, root, len), || {
            Table::new(size, move || {
                // T(-1 - n) = T(n), so the kernel reads the same from both ends.
                let mut words: Vec<u32> =
                    triangular(ring.pow(root, len - 1)).take(size as usize / 2).collect();
                words.extend(words.clone().into_iter().rev());
                words
            })
        });
        let (chirp, kernel) = (self.along(&chirp, MID), self.along(&kernel, INNER));
        let digit = array.digit(len, dft.stride);
        let lines = self.scratch(1, array.entries() / len, size);
        let block = dft.stride * size;
        let across = lines.with(digit.shape, [0, digit.shape[OUTER] * block, block, 1, size]);
        self.fill(ring, lines.range(len, size - len), 0);
        self.copy(ring, across, digit);
        self.map(ring, Mode::Multiply, across, 1, chirp.slice(MID, 0, len));
        let kernel = self.duplicate(ring, kernel);
        self.convolve(Spectral::new(ring, &[Axis::Add(size)]), lines, kernel)?;
        self.map(ring, Mode::Multiply, across, 1, chirp.slice(MID, 1, len));
        self.copy(ring, digit, across);
        self.release(&[lines, kernel]);
        Ok(())
    }
}
