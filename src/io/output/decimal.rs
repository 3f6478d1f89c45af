//! Decimal digits, made eight at a time in the bytes of one word.

/// The bytes that [`write`] may touch.
pub(super) const ROOM: usize = 32;

const EIGHT_DIGITS: u64 = 100_000_000;
const ZEROS: u64 = 0x3030_3030_3030_3030;

/// The four digits of each index, the first in the low byte.
static FOUR_DIGITS: [u32; 10_000] = {
    let (mut table, mut n) = ([0; 10_000], 0);
    while n < 10_000 {
        table[n as usize] = (n / 1000) | ((n / 100 % 10) << 8) | ((n / 10 % 10) << 16) | ((n % 10) << 24);
        n += 1;
    }
    table
};

/// Writes an integer and the byte `after` it at the start of `out`, and returns their length.
#[inline(always)]
pub(super) fn write(negative: bool, magnitude: u64, after: u8, out: &mut [u8; ROOM]) -> usize {
    out[0] = b'-';
    let (at, high, low) = (usize::from(negative), magnitude / EIGHT_DIGITS, magnitude % EIGHT_DIGITS);
    let end = if high == 0 {
        write_leading(low, out, at)
    } else if high < EIGHT_DIGITS {
        let at = write_leading(high, out, at);
        write_eight(low, out, at)
    } else {
        let at = write_leading(high / EIGHT_DIGITS, out, at);
        let at = write_eight(high % EIGHT_DIGITS, out, at);
        write_eight(low, out, at)
    };
    out[end] = after;
    end + 1
}

#[inline(always)]
fn write_eight(value: u64, out: &mut [u8; ROOM], at: usize) -> usize {
    out[at..at + 8].copy_from_slice(&(digits(value) | ZEROS).to_le_bytes());
    at + 8
}

#[inline(always)]
fn write_leading(value: u64, out: &mut [u8; ROOM], at: usize) -> usize {
    let digits = digits(value);
    // The last digit stays even if it is 0.
    let skipped = (digits | (1 << 56)).trailing_zeros() / 8;
    out[at..at + 8].copy_from_slice(&((digits | ZEROS) >> (8 * skipped)).to_le_bytes());
    at + 8 - skipped as usize
}

/// The eight digits of a value below 10^8, the first in the low byte.
#[inline(always)]
fn digits(value: u64) -> u64 {
    let four = |value: u32| u64::from(FOUR_DIGITS[value as usize]);
    four(value as u32 / 10_000) | (four(value as u32 % 10_000) << 32)
}
