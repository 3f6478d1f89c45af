//! Cuts integers into limbs, and puts them together again.
//!
//! An integer is the sum of its limbs times the powers of `2^bits`. Each limb has the integer's sign. A job may leave
//! limbs far larger than `2^bits`, so their carries are only added up when they are joined.

use num_bigint::{BigInt, BigUint, Sign};

use super::slice::{IntegerSlice, POLLED_ENTRIES};
use crate::Result;
use crate::algebra::{NumberType, vectorized};
use crate::memory::AlignedWords;
use crate::progress::Meter;

/// Gives each entry of `input` its `count` limbs of `bits` bits, side by side. They must hold all of it.
pub fn cut(input: IntegerSlice, bits: u32, count: usize, meter: &Meter) -> Result<AlignedWords> {
    let mut words = AlignedWords::in_huge_pages(2 * count * input.len())?;
    let limbs: &mut [i64] = bytemuck::cast_slice_mut(&mut words);
    let entries_at_once = POLLED_ENTRIES.div_ceil(count);
    for (part, limbs) in limbs.chunks_mut(entries_at_once * count).enumerate() {
        meter.poll()?;
        let first = part * entries_at_once;
        match input.part(first..first + limbs.len() / count) {
            IntegerSlice::Words(NumberType::I64, words) if count == 2 => cut_in_two(words, bits, limbs),
            IntegerSlice::Big(values) => {
                for (value, own) in values.iter().zip(limbs.chunks_exact_mut(count)) {
                    cut_one(value.sign() == Sign::Minus, value.iter_u64_digits(), bits, own);
                }
            }
            words => {
                for (index, own) in limbs.chunks_exact_mut(count).enumerate() {
                    let value = words.small(index).expect("two words fit");
                    cut_one(value < 0, [value.unsigned_abs() as u64].into_iter(), bits, own);
                }
            }
        }
    }
    Ok(words)
}

/// The usual case of a job that is just past 64 bits, as a loop that the compiler vectorises.
fn cut_in_two(words: &[u32], bits: u32, limbs: &mut [i64]) {
    vectorized(
        #[inline(always)]
        || {
            for (own, &pair) in limbs.as_chunks_mut::<2>().0.iter_mut().zip(words.as_chunks::<2>().0) {
                let value: i64 = bytemuck::cast(pair);
                let (magnitude, sign) = (value.unsigned_abs(), value >> 63);
                *own = [magnitude & ((1 << bits) - 1), magnitude >> bits]
                    .map(|limb| (limb as i64 ^ sign) - sign);
            }
        },
    );
}

/// `digits` are those of the magnitude, lowest first. The limbs are 0 at the start.
#[inline]
fn cut_one(is_negative: bool, mut digits: impl Iterator<Item = u64>, bits: u32, limbs: &mut [i64]) {
    let (mut held, mut held_bits, sign) = (0u128, 0, -i64::from(is_negative));
    for limb in limbs {
        if held_bits < bits {
            match digits.next() {
                Some(digit) => held |= u128::from(digit) << held_bits,
                None if held == 0 => return,
                None => {}
            }
            held_bits += 64;
        }
        *limb = ((held as u64 & ((1 << bits) - 1)) as i64 ^ sign) - sign;
        (held, held_bits) = (held >> bits, held_bits - bits);
    }
}

/// The sum of the limbs times the powers of `2^bits`. Each limb is below 2^126 in size, and `bits` is below 64.
pub fn join(limbs: impl ExactSizeIterator<Item = i128>, bits: u32) -> BigInt {
    let mut digits: Vec<u64> = Vec::with_capacity(limbs.len() * bits as usize / 64 + 4);
    let (mut carry, mut held, mut held_bits) = (0i128, 0u128, 0);
    // The zeros at the end leave a carry of 0 or -1, and push every bit below that into a whole digit.
    for limb in limbs.chain(std::iter::repeat_n(0, (127 + 64u32).div_ceil(bits) as usize + 1)) {
        carry += limb;
        held |= u128::from(carry as u64 & ((1 << bits) - 1)) << held_bits;
        (carry, held_bits) = (carry >> bits, held_bits + bits);
        if held_bits >= 64 {
            digits.push(held as u64);
            (held, held_bits) = (held >> 64, held_bits - 64);
        }
    }
    if carry < 0 {
        // The digits are in two's complement.
        let mut adds_one = true;
        digits.iter_mut().for_each(|digit| (*digit, adds_one) = (!*digit).overflowing_add(adds_one.into()));
    }
    let sign = if carry < 0 { Sign::Minus } else { Sign::Plus };
    BigInt::from_biguint(sign, BigUint::from_slice(bytemuck::cast_slice(&digits)))
}

/// Integers whose limbs lie side by side as `i64`, and have yet to be divided by `2^shift`.
pub struct LimbArray {
    pub words: AlignedWords,
    pub count: usize,
    pub bits: u32,
    /// It is no more than `bits`.
    pub shift: u32,
}

impl LimbArray {
    fn limbs(&self) -> &[i64] {
        bytemuck::cast_slice(&self.words)
    }

    pub fn len(&self) -> usize {
        self.limbs().len() / self.count
    }

    /// Whether the shift leaves no remainder. Only the lowest limbs can have one.
    pub fn is_whole(&self) -> bool {
        let all_bits = || self.limbs().iter().step_by(self.count).fold(0, |bits, limb| bits | limb);
        self.shift == 0 || all_bits().trailing_zeros() >= self.shift
    }

    pub(super) fn get(&self, index: usize) -> BigInt {
        let limbs = &self.limbs()[index * self.count..][..self.count];
        let value = join(limbs.iter().map(|&limb| limb.into()), self.bits);
        if self.shift == 0 { value } else { value >> self.shift }
    }

    /// The entry, if it has so few limbs that it surely fits.
    pub(super) fn small(&self, index: usize) -> Option<i128> {
        let limbs = self.limbs()[index * self.count..][..self.count].iter();
        let fits = (self.count - 1) * self.bits as usize + 64 < 127;
        fits.then(|| limbs.rfold(0, |high, &limb| (high << self.bits) + i128::from(limb)) >> self.shift)
    }

    /// Writes the entries as `i64`, and says whether it could: each has two limbs, and fits.
    pub(super) fn narrow(&self, words: &mut [u32]) -> bool {
        let (bits, shift) = (self.bits, self.shift);
        let entries = words.as_chunks_mut::<2>().0.iter_mut().zip(self.limbs().as_chunks::<2>().0);
        let write = |lost: i64, (entry, &[low, high]): (&mut [u32; 2], &[i64; 2])| {
            let value = (low >> shift).wrapping_add(high << (bits - shift));
            *entry = bytemuck::cast(value);
            // Wrapping has changed nothing if the value's top bits are those of the whole sum.
            let (top, has_wrapped) = high.overflowing_add(low >> bits);
            lost | (top ^ (value >> (bits - shift))) | i64::from(has_wrapped)
        };
        self.count == 2
            && vectorized(
                #[inline(always)]
                || entries.fold(0, write),
            ) == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_integer_comes_back_from_its_limbs() {
        let powers = (0..200).map(|exponent: u32| BigInt::from(1) << exponent);
        let values: Vec<BigInt> = powers.flat_map(|it| [&it - 1, &it * 3 / 7, 1 - &it, -it]).collect();
        for bits in [1, 16, 31, 32, 33, 62, 63] {
            let count = 200usize.div_ceil(bits as usize);
            let words = cut(IntegerSlice::Big(&values), bits, count, &Meter::silent()).unwrap();
            let array = LimbArray { words, count, bits, shift: 0 };
            assert!((0..values.len()).all(|index| array.get(index) == values[index]), "{bits}");
        }
    }

    #[test]
    fn the_largest_limbs_carry_into_each_other() {
        for limbs in [[(1 << 126) - 1; 3], [1 - (1 << 126); 3], [-1, 0, 1], [1, 0, -1]] {
            for bits in [1, 20, 63] {
                let sum = limbs.iter().rfold(BigInt::ZERO, |high, &limb| (high << bits) + limb);
                assert_eq!(join(limbs.into_iter(), bits), sum);
            }
        }
    }

    #[test]
    fn two_limbs_become_a_word_only_if_their_sum_fits() {
        let edges = [0, 8, -8, 1 << 26, -1 << 26, (1 << 26) - 8, 1 << 43, -1 << 43, i64::MAX - 7, i64::MIN];
        for (low, high) in edges.into_iter().flat_map(|low| edges.map(|high| (low, high))) {
            let mut words = AlignedWords::zeroed(4).unwrap();
            words.copy_from_slice(bytemuck::cast_slice(&[low, high]));
            let (array, mut word) = (LimbArray { words, count: 2, bits: 40, shift: 3 }, [0; 2]);
            let narrowed = array.narrow(&mut word).then(|| bytemuck::cast::<_, i64>(word));
            assert_eq!(narrowed, i64::try_from(((i128::from(high) << 40) + i128::from(low)) >> 3).ok());
        }
    }
}
