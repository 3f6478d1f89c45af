//! One number, in any of the spellings that programs and spreadsheets give it.

use num_bigint::{BigInt, Sign};

use super::{big, fraction};
use crate::algebra::NumberType;
use crate::io::limits;
use crate::io::meaning::{Flaw, Meaning};

/// What the spelling of a number tells about the conventions of its file.
#[derive(Clone, Copy)]
pub(super) enum Spelling {
    /// Digits with no point or comma among them.
    Bare,
    /// It has this decimal mark, and the mark can be nothing else.
    Decimal(u8),
    /// Like `4.000` or `4,000`, where this mark may be a decimal mark or set off the thousands.
    Either(u8),
    /// Like `1.23457E+11`: many digits, which stop short of the units.
    Rounded,
    Other,
}

/// Types that C, Rust, Python 2 and JavaScript write after an integer.
const SUFFIXES: [&str; 19] = [
    "u", "l", "ul", "lu", "ll", "ull", "llu", "n", "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16",
    "i32", "i64", "i128",
];

/// The value of `token`. `decimal_comma` says how to read the comma of `4,000`.
pub(super) fn parse(token: &str, decimal_comma: bool, meaning: Meaning) -> Result<(u64, Spelling), Flaw> {
    if token.len() > limits::DIGITS {
        return Err(Flaw::TooLong);
    }
    let body = token.strip_prefix(['-', '+']).unwrap_or(token);
    let (magnitude, spelling) = match body.as_bytes() {
        [b'0', b'x' | b'X', ..] => (prefixed(body, 16, meaning), Spelling::Other),
        [b'0', b'o' | b'O', ..] => (prefixed(body, 8, meaning), Spelling::Other),
        [b'0', b'b' | b'B', ..] => (prefixed(body, 2, meaning), Spelling::Other),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            match Decimal::split(without_suffix(without_float_suffix(body)), decimal_comma) {
                Some(decimal) if meaning.is_float() => {
                    let magnitude = float(&decimal.plainly(), meaning).ok_or(Flaw::NotANumber)?;
                    return Ok((meaning.float(token.starts_with('-'), magnitude)?, decimal.spelling));
                }
                Some(decimal) => (decimal.magnitude(meaning), decimal.spelling),
                None if body.contains("...") => return Err(Flaw::Elided),
                None => {
                    let parts = fraction::split(body).ok_or(Flaw::NotANumber)?;
                    return Ok((fraction::value(token.starts_with('-'), parts, meaning)?, Spelling::Other));
                }
            }
        }
        _ => (word(body), Spelling::Other),
    };
    let negative = token.starts_with('-');
    if magnitude == Err(Flaw::Infinite) {
        return Ok((meaning.infinity(negative)?, spelling));
    }
    let magnitude = magnitude
        .map_err(|flaw| if negative && flaw == Flaw::HugeCount { Flaw::NegativeCount } else { flaw });
    Ok((meaning.value(negative, magnitude?)?, spelling))
}

/// The value of an integer that [`parse`] has found well formed, and too large.
pub(super) fn parse_big(token: &str) -> BigInt {
    let body = token.trim_start_matches(['-', '+']);
    let (radix, digits) = match body.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &without_suffix(body)[2..]),
        [b'0', b'o' | b'O', ..] => (8, &without_suffix(body)[2..]),
        [b'0', b'b' | b'B', ..] => (2, &without_suffix(body)[2..]),
        _ => (10, without_suffix(body)),
    };
    let digits: Vec<u8> = digits.chars().filter_map(|digit| Some(digit.to_digit(radix)? as u8)).collect();
    let sign = if token.starts_with('-') { Sign::Minus } else { Sign::Plus };
    BigInt::from_biguint(sign, big::from_digits(&digits, radix))
}

/// A float as Rust spells it, rounded once to the meaning's type.
#[inline]
pub(super) fn float(text: &str, meaning: Meaning) -> Option<f64> {
    if meaning.number_type() == NumberType::F32 {
        text.parse::<f32>().ok().map(f64::from)
    } else {
        text.parse().ok()
    }
}

/// Whether `token` is a number, even one that is refused, or a marker that stands in for one.
pub(super) fn is_number(token: &str) -> bool {
    parse(token, false, Meaning::Residues { largest: 0 }).err() != Some(Flaw::NotANumber)
}

/// Whether `token` is a number or a damaged one, such as `12x`, `--3` or `l0`, and so is no column's name.
pub(super) fn resembles_number(token: &str) -> bool {
    let core = token.trim_start_matches(|c: char| !c.is_alphanumeric());
    let mistyped = core.bytes().all(|b| b.is_ascii_digit() || b"OolI".contains(&b));
    is_number(token)
        || (core.is_empty() && !matches!(token, "" | "#" | "%"))
        || core.starts_with(|c: char| c.is_numeric())
        || (mistyped && core.bytes().any(|b| b.is_ascii_digit()))
}

/// Whether `token` is written as a complex number, such as `1+2j`, `-1i` or `2im`.
pub(super) fn is_complex(token: &str) -> bool {
    let parts = ["im", "i", "j"].iter().find_map(|unit| token.strip_suffix(unit)).unwrap_or_default();
    parts.ends_with(|c: char| c.is_ascii_digit() || c == '.')
        && parts.chars().all(|c| c.is_ascii_digit() || "+-.eE".contains(c))
}

/// Whether `text` starts with a spreadsheet's error value, such as `#N/A` or `#DIV/0!`.
pub(super) fn is_error_value(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let len = rest.bytes().take_while(|b| matches!(b, b'A'..=b'Z' | b'/' | b'0')).count();
    matches!(&rest[..len], "N/A" | "NV" | "N/D" | "N/B") || (len >= 3 && rest[len..].starts_with(['!', '?']))
}

/// Whether a spreadsheet could show `word` for a number that is too wide. Two hashes are a common mark of comments.
pub(super) fn is_all_hashes(word: &str) -> bool {
    word.len() >= 3 && word.bytes().all(|byte| byte == b'#')
}

fn word(body: &str) -> Result<u64, Flaw> {
    let is_any = |words: &[&str]| words.iter().any(|word| body.eq_ignore_ascii_case(word));
    match () {
        () if is_any(&["true", "np.true_"]) => Ok(1),
        () if is_any(&["false", "np.false_"]) => Ok(0),
        () if is_any(&["nan", "na", "n/a", "<na>", "null", "none", "nil", "undefined"]) => Err(Flaw::Missing),
        () if is_error_value(body) => Err(Flaw::Missing),
        () if is_all_hashes(body) => Err(Flaw::Hidden),
        () if is_any(&["inf", "infinity", "∞"]) => Err(Flaw::Infinite),
        () if body.starts_with("..") => Err(Flaw::Elided),
        () => Err(Flaw::NotANumber),
    }
}

fn without_suffix(body: &str) -> &str {
    match body.bytes().position(|b| matches!(b | 0x20, b'u' | b'l' | b'n' | b'i')) {
        Some(at) if SUFFIXES.iter().any(|suffix| body[at..].eq_ignore_ascii_case(suffix)) => &body[..at],
        _ => body,
    }
}

/// Without what C and Rust write after a float. With no point, `1f` is more likely hexadecimal.
fn without_float_suffix(body: &str) -> &str {
    ["f", "F", "f32", "f64"]
        .iter()
        .find_map(|suffix| body.strip_suffix(suffix))
        .filter(|rest| rest.contains('.'))
        .unwrap_or(body)
}

fn prefixed(body: &str, radix: u32, meaning: Meaning) -> Result<u64, Flaw> {
    let digits = &without_suffix(body)[2..];
    let is_digit = |c: char| c.is_digit(radix);
    if !digits.contains(is_digit) || !digits.chars().all(|c| is_digit(c) || c == '_' || c == '\'') {
        return Err(Flaw::NotANumber);
    }
    accumulate(digits, radix, meaning)
}

/// The integer that the digits in `text` spell, reduced whenever it passes 64 bits.
fn accumulate(text: &str, radix: u32, meaning: Meaning) -> Result<u64, Flaw> {
    let mut digits = text.bytes().filter_map(|b| char::from(b).to_digit(radix));
    digits.try_fold(0, |sum, digit| meaning.narrow(u128::from(sum) * u128::from(radix) + u128::from(digit)))
}

/// The parts of a well-formed decimal number.
struct Decimal<'a> {
    /// Digits, and perhaps marks that group them.
    whole: &'a str,
    fraction: Option<&'a str>,
    exponent: Option<i64>,
    spelling: Spelling,
}

impl<'a> Decimal<'a> {
    fn split(body: &'a str, decimal_comma: bool) -> Option<Self> {
        let (mantissa, exponent) = match body.bytes().position(|b| b | 0x20 == b'e') {
            Some(at) => (&body[..at], Some(parse_exponent(&body[at + 1..])?)),
            None => (body, None),
        };
        let mut number = Self { whole: mantissa, fraction: None, exponent, spelling: Spelling::Bare };
        if let Some(at) = mantissa.bytes().rposition(|b| b == b'.' || b == b',') {
            let (before, mark, after) = (&mantissa[..at], mantissa.as_bytes()[at], &mantissa[at + 1..]);
            let either = exponent.is_none() && is_first_group(before) && after.len() == 3;
            let repeated = before.as_bytes().contains(&mark);
            if !repeated && (!either || mark == b'.' || decimal_comma) {
                (number.whole, number.fraction) = (before, Some(after));
            }
            number.spelling = match (either, repeated) {
                (true, _) => Spelling::Either(mark),
                (_, true) => Spelling::Other,
                _ => Spelling::Decimal(mark),
            };
        }
        if let Some(exponent) = exponent {
            let places = number.fraction.map_or(0, str::len) as i64;
            if places >= 4 && exponent > places && !mantissa.ends_with('0') {
                number.spelling = Spelling::Rounded;
            }
        }
        (is_grouped(number.whole) && number.fraction.is_none_or(all_digits)).then_some(number)
    }

    /// With no marks but a point.
    fn plainly(&self) -> String {
        let whole: String = self.whole.chars().filter(char::is_ascii_digit).collect();
        format!("0{whole}.{}e{}", self.fraction.unwrap_or(""), self.exponent.unwrap_or(0))
    }

    fn magnitude(&self, meaning: Meaning) -> Result<u64, Flaw> {
        if self.fraction.is_none() && self.exponent.is_none() {
            return accumulate(self.whole, 10, meaning);
        }
        // The value is `significand * 10^(zeros + scale)`, and the significand doesn't end in 0.
        let fraction = self.fraction.unwrap_or("");
        let (mut significand, mut zeros) = (0u64, 0u32);
        for digit in self.whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit) {
            zeros += 1;
            if digit != b'0' {
                significand = significand
                    .saturating_mul(10u64.saturating_pow(zeros))
                    .saturating_add((digit - b'0').into());
                zeros = 0;
            }
        }
        if significand == 0 {
            return Ok(0);
        }
        let scale = self.exponent.unwrap_or(0) - fraction.len() as i64;
        let power = u32::try_from(i64::from(zeros) + scale).map_err(|_| Flaw::Fraction)?;
        let magnitude = significand.saturating_mul(10u64.saturating_pow(power));
        if magnitude >> f64::MANTISSA_DIGITS == 0 {
            Ok(magnitude)
        } else {
            Err(Flaw::Inexact(f64::MANTISSA_DIGITS))
        }
    }
}

/// An exponent beyond 32 bits has the same effect as one just within them.
fn parse_exponent(text: &str) -> Option<i64> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let magnitude = i64::from(digits.parse().unwrap_or(i32::MAX));
    (!digits.is_empty() && all_digits(digits)).then_some(if text.starts_with('-') {
        -magnitude
    } else {
        magnitude
    })
}

pub(super) fn all_digits(text: &str) -> bool {
    text.bytes().all(|b| b.is_ascii_digit())
}

/// Whether `text` could stand before the first mark of a number in groups of thousands.
pub(super) fn is_first_group(text: &str) -> bool {
    (1..=3).contains(&text.len()) && all_digits(text) && !text.starts_with('0')
}

/// Digits alone, with underscores anywhere, or in groups: `1,234,567`, or in India `12,34,567`.
fn is_grouped(whole: &str) -> bool {
    let Some(mark) = whole.chars().find(|c| !c.is_ascii_digit()) else { return true };
    let mut groups = whole.split(mark);
    match mark {
        '_' => groups.all(all_digits),
        ',' | '.' | '\'' | ' ' => {
            groups.next().is_some_and(is_first_group)
                && groups.next_back().is_some_and(|last| last.len() == 3 && all_digits(last))
                && groups
                    .all(|group| all_digits(group) && (group.len() == 3 || (group.len() == 2 && mark == ',')))
        }
        _ => false,
    }
}
