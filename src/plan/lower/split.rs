//! How a DFT of any length is made of shorter ones, and the order in which that leaves its spectrum.

use crate::algebra::number::factors;

/// Up to this prime, K products an entry cost less than Bluestein's convolution.
const LARGEST_DENSE_PRIME: u64 = 256;

/// Up to this length a DFT is one matrix, which costs less than splitting it.
const SHORT: u64 = 16;

pub fn has_large_prime(len: u64) -> bool {
    factors(len).last().is_some_and(|&prime| prime > LARGEST_DENSE_PRIME)
}

/// Whether a DFT of this length is neither one short matrix nor made of NTTs alone.
pub fn is_split_unevenly(len: u64) -> bool {
    len > SHORT && !len.is_power_of_two()
}

pub fn is_ntt(len: u64) -> bool {
    len > SHORT && len.is_power_of_two()
}

/// The lengths of Cooley and Tukey's two shorter DFTs, over a digit's high part and its low part.
/// An NTT is split only past `2^ntt_bits`.
pub fn split(len: u64, ntt_bits: u32) -> Option<(u64, u64)> {
    let twos = len.trailing_zeros();
    let high = if len <= SHORT {
        return None;
    } else if len.is_power_of_two() {
        (twos > ntt_bits).then_some(1 << (twos / 2))?
    } else if twos > 0 {
        1 << twos
    } else {
        Some(factors(len)[0]).filter(|&prime| prime < len)?
    };
    Some((high, len / high))
}

/// Whether the spectrum is in bit-reversed order, as it is when every part is an NTT.
pub fn is_bit_reversed(len: u64, ntt_bits: u32) -> bool {
    match split(len, ntt_bits) {
        Some((high, low)) => is_bit_reversed(high, ntt_bits) && is_bit_reversed(low, ntt_bits),
        None => is_ntt(len),
    }
}

/// Visits the frequency at each position of the spectrum, in order.
pub fn for_each_frequency(len: u64, ntt_bits: u32, visit: &mut dyn FnMut(u32)) {
    let positions = 0..len as u32;
    match split(len, ntt_bits) {
        Some((high, low)) => for_each_frequency(high, ntt_bits, &mut |first| {
            for_each_frequency(low, ntt_bits, &mut |rest| visit(first + high as u32 * rest));
        }),
        None if is_ntt(len) => positions.for_each(|at| visit(at.reverse_bits() >> (32 - len.ilog2()))),
        None => positions.for_each(visit),
    }
}

/// The length of the convolution that Bluestein's method takes.
pub fn bluestein_len(len: u64) -> u64 {
    (2 * len - 1).next_power_of_two()
}
