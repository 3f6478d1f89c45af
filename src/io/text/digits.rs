//! The fast paths of every text input: plain integers and plain floats, read eight digits at a time.
//!
//! Each gives `None` for all that it isn't sure of, and near the end of the text, where it can't load whole
//! words. The general parser takes those.

const POWERS_OF_TEN: [u64; 20] = {
    let (mut powers, mut n) = ([1; 20], 1);
    while n < 20 {
        powers[n] = 10 * powers[n - 1];
        n += 1;
    }
    powers
};

/// The sign, magnitude and end of the integer at `at`.
#[inline(always)]
pub(super) fn integer(bytes: &[u8], at: usize) -> Option<(bool, u64, usize)> {
    let window: &[u8; 25] = bytes.get(at..at + 25)?.try_into().ok()?;
    let sign = usize::from(window[0] == b'-');
    let (magnitude, count) = unsigned(window[sign..].first_chunk()?)?;
    Some((sign == 1, magnitude, at + sign + count))
}

/// The magnitude and end of a whole float such as `4.0` or `4.000000e+03`, whose digits before the point at
/// `point` make `whole`. Its digits must reach the units, and it must be below 2^53.
pub(super) fn float(bytes: &[u8], whole: u64, point: usize) -> Option<(u64, usize)> {
    let (fraction, places) = unsigned(bytes.get(point + 1..)?.first_chunk()?)?;
    let end = point + 1 + places;
    let (exponent, end) = match bytes[end..] {
        [b'e' | b'E', b'+', tens @ b'0'..=b'9', units @ b'0'..=b'9', ..] => {
            (usize::from(10 * (tens - b'0') + (units - b'0')), end + 4)
        }
        // The point of `4.000` may set off the thousands.
        _ if places == 3 => return None,
        _ => (0, end),
    };
    let digits = whole.checked_mul(*POWERS_OF_TEN.get(places)?)?.checked_add(fraction)?;
    let unit = POWERS_OF_TEN[places.checked_sub(exponent)?];
    (digits % unit == 0 && (digits / unit) >> f64::MANTISSA_DIGITS == 0).then_some((digits / unit, end))
}

/// The value and the number of the digits that `window` starts with, if there are any and they fit.
#[inline(always)]
fn unsigned(window: &[u8; 24]) -> Option<(u64, usize)> {
    let word = |index: usize| leading_digits(u64::from_le_bytes(window.as_chunks().0[index]));
    let (first, count) = word(0);
    if count < 8 {
        return (count > 0).then_some((first, count));
    }
    let (second, count) = word(1);
    let both = first * POWERS_OF_TEN[count] + second;
    if count < 8 {
        return Some((both, 8 + count));
    }
    let (third, count) = word(2);
    (count < 8).then_some((both.checked_mul(POWERS_OF_TEN[count])?.checked_add(third)?, 16 + count))
}

/// The value and the number of the digits that `word` starts with, in its low bytes.
#[inline(always)]
fn leading_digits(word: u64) -> (u64, usize) {
    let digits = word ^ 0x3030_3030_3030_3030;
    // A byte above 9 has its top bit set, or sets it when 118 is added. A carry only spoils later bytes.
    let others = (digits.wrapping_add(0x7676_7676_7676_7676) | digits) & 0x8080_8080_8080_8080;
    let count = others.trailing_zeros() / 8;
    let digits = digits.checked_shl(64 - 8 * count).unwrap_or(0);
    // Each step joins neighbouring lanes as 10^k times the first plus the second.
    let twos = (digits.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(1 + (10_000 << 32)) >> 32, count as usize)
}
