//! Reads one key in a known form.

use crate::algebra::MAX_ENTRIES;
use crate::io::KeyForm;
use crate::io::meaning::{Flaw, Meaning};
use crate::io::text::number::{self, Spelling};
use crate::io::text::syntax::is_scalar_type;
use crate::setting::Setting;

/// The entry that a key names.
pub(super) struct Entry {
    pub(super) index: u64,
    /// The key makes the array at least this long.
    pub(super) array_len: u64,
}

/// Why a key is refused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum KeyFlaw {
    Malformed,
    Negative,
    /// It is less than the number that keys count from, or it has such an element.
    BeforeFirst,
    RepeatedElement,
    Huge,
}

/// The rule by which all the keys of one input are read.
#[derive(Clone, Copy)]
pub(super) struct KeyRule {
    pub(super) form: KeyForm,
    /// Whether the caller named the form. Otherwise the look of the keys decided it.
    pub(super) is_named: bool,
    /// The integer that stands for index 0, or the element that stands for bit 0.
    pub(super) first: u64,
}

impl KeyRule {
    pub(super) fn entry(self, key: &str) -> Result<Entry, KeyFlaw> {
        let entry = match self.form {
            KeyForm::Integer => self.integer(key),
            KeyForm::Digits(base) => digits(key, base),
            KeyForm::Members => self.members(key),
        }?;
        if entry.array_len <= MAX_ENTRIES { Ok(entry) } else { Err(KeyFlaw::Huge) }
    }

    fn integer(self, key: &str) -> Result<Entry, KeyFlaw> {
        let written = match number::parse(key, false, Meaning::Counts) {
            Ok((written, _)) if is_integer(key) => written,
            // A float may be a whole number, but `1.10011E+11` is a bit string that a spreadsheet has rounded.
            Ok((written, Spelling::Decimal(b'.'))) => written,
            // `3,0` and `1 000` could be a set and a string of bits.
            Ok((written, Spelling::Bare | Spelling::Decimal(_))) if self.is_named => written,
            Err(Flaw::NegativeCount) => return Err(KeyFlaw::Negative),
            Err(Flaw::HugeCount | Flaw::TooLong | Flaw::Inexact(_)) if is_integer(key) => {
                return Err(KeyFlaw::Huge);
            }
            _ => return Err(KeyFlaw::Malformed),
        };
        let index = written.checked_sub(self.first).ok_or(KeyFlaw::BeforeFirst)?;
        Ok(Entry { index, array_len: index.saturating_add(1) })
    }

    fn members(self, key: &str) -> Result<Entry, KeyFlaw> {
        let list = without_brackets(key);
        let mut set = 0u64;
        if !list.is_empty() && !list.eq_ignore_ascii_case("empty") && list != "∅" {
            // Python writes a tuple of one as `(0,)`.
            for part in list.strip_suffix(',').unwrap_or(list).split([',', ';']) {
                if part.trim().is_empty() {
                    return Err(KeyFlaw::Malformed);
                }
                for element in part.split_whitespace() {
                    let bit = self.bit_of(element)?;
                    if set & bit != 0 {
                        return Err(KeyFlaw::RepeatedElement);
                    }
                    set |= bit;
                }
            }
        }
        Ok(Entry { index: set, array_len: (set + 1).next_power_of_two() })
    }

    fn bit_of(self, element: &str) -> Result<u64, KeyFlaw> {
        // NumPy prints its integers as `np.int64(3)`.
        let typed = element.strip_suffix(')').and_then(|call| call.split_once('('));
        let element = typed.filter(|(name, _)| is_scalar_type(name)).map_or(element, |(_, inside)| inside);
        if element.starts_with('-') && is_integer(element) {
            return Err(KeyFlaw::Negative);
        }
        // `012` is more likely three elements than one.
        if !number::all_digits(element) || has_leading_zero(element) {
            return Err(KeyFlaw::Malformed);
        }
        let written: u64 = element.parse().or(Err(KeyFlaw::Huge))?;
        let place = written.checked_sub(self.first).ok_or(KeyFlaw::BeforeFirst)?;
        if place < MAX_ENTRIES.ilog2().into() { Ok(1 << place) } else { Err(KeyFlaw::Huge) }
    }

    /// A flaw in words, as the rest of a sentence that starts with the key.
    pub(super) fn explain(self, flaw: KeyFlaw, key: &str) -> String {
        let subject = if self.form == KeyForm::Members { "has an element that is" } else { "is" };
        match flaw {
            KeyFlaw::Malformed => self.explain_malformed(key),
            KeyFlaw::Negative => format!("{subject} negative; an index, or an element, is 0 or more"),
            KeyFlaw::BeforeFirst => {
                format!(
                    "{subject} less than {}, where counting starts; lower {}",
                    self.first,
                    Setting::KeysFrom
                )
            }
            KeyFlaw::RepeatedElement => "has a repeated element; list each once".into(),
            KeyFlaw::Huge if matches!(self.form, KeyForm::Digits(_)) => {
                "would pass the limit of 2^40 entries; use shorter keys".into()
            }
            KeyFlaw::Huge if !self.is_named && is_binary(key) => format!(
                "would pass the limit of 2^40 entries as an integer; if it is a string of bits, say so with {}",
                Setting::KeyForm
            ),
            KeyFlaw::Huge => format!(
                "would pass the limit of 2^40 entries; use smaller numbers, or give the first with {}",
                Setting::KeysFrom
            ),
        }
    }

    fn explain_malformed(self, key: &str) -> String {
        let wanted = match self.form {
            _ if !self.is_named => "neither a bit string nor an integer".into(),
            KeyForm::Integer => "not an integer".into(),
            KeyForm::BITS => "not a string of bits".into(),
            KeyForm::Digits(base) => format!("not a string of digits in base {base}"),
            KeyForm::Members => "not a list of elements, such as 0,2 or {0, 2}".into(),
        };
        let advice = if key.contains("E+") && number::is_number(key) {
            "a spreadsheet may have rounded it, so save the keys from cells that are formatted as text".into()
        } else if self.is_named {
            format!("write it so, with plain digits, or give {} another form", Setting::KeyForm)
        } else {
            format!("correct it, or name its form with {}: int, bits, base:K or members", Setting::KeyForm)
        };
        format!("is {wanted}; {advice}")
    }
}

fn digits(key: &str, base: u32) -> Result<Entry, KeyFlaw> {
    if key.starts_with('-') && is_integer(key) {
        return Err(KeyFlaw::Negative);
    }
    // A program that took the keys for numbers may have saved them as floats.
    let key = key.strip_suffix(".0").unwrap_or(key);
    let key = key.strip_prefix("0b").filter(|_| base == 2).unwrap_or(key);
    let (mut index, mut array_len) = (0u64, 1u64);
    for digit in key.chars().filter(|&c| !is_blank(c) && c != '_') {
        let digit = digit.to_digit(base).ok_or(KeyFlaw::Malformed)?;
        index = index.saturating_mul(base.into()).saturating_add(digit.into());
        array_len = array_len.saturating_mul(base.into());
    }
    if array_len == 1 { Err(KeyFlaw::Malformed) } else { Ok(Entry { index, array_len }) }
}

/// What lies within the brackets of a set, which Python may write as `frozenset({0, 2})` or `set()`.
fn without_brackets(key: &str) -> &str {
    let call = key.strip_prefix("frozenset(").or(key.strip_prefix("set("));
    let list = call.and_then(|call| call.strip_suffix(')')).unwrap_or(key).trim();
    match list.as_bytes() {
        [b'{', .., b'}'] | [b'(', .., b')'] | [b'[', .., b']'] => list[1..list.len() - 1].trim(),
        _ => list,
    }
}

/// Whether a key is written as an integer, even one that will be refused.
fn is_integer(key: &str) -> bool {
    let body = key.strip_prefix(['-', '+']).unwrap_or(key);
    let (digits, radix) = match body.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&body[2..], 16),
        [b'0', b'b' | b'B', ..] => (&body[2..], 2),
        _ => (body, 10),
    };
    !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix))
}

/// Whether the key of a JSON object looks like an index in any form, as `01 10` and `{0, 2}` do, and so like no name.
pub(in crate::io::text) fn resembles_index(key: &str) -> bool {
    let starts_like_one = |c: char| c.is_ascii_digit() || "{([".contains(c);
    is_integer(key)
        || key.starts_with("frozenset(")
        || (key.starts_with(starts_like_one) && !key.contains(char::is_alphabetic))
}

pub(in crate::io::text) fn is_binary(key: &str) -> bool {
    !key.is_empty() && key.bytes().all(|byte| matches!(byte, b'0' | b'1'))
}

/// The number of bits in a key that has nothing else but blanks.
pub(super) fn bit_count(key: &str) -> Option<usize> {
    key.chars().filter(|&c| !is_blank(c)).try_fold(0, |count, c| matches!(c, '0' | '1').then_some(count + 1))
}

pub(super) fn has_leading_zero(key: &str) -> bool {
    matches!(key.as_bytes(), [b'0', b'0'..=b'9', ..])
}

fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t')
}
