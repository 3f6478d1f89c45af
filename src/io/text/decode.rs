//! From bytes in any common encoding to text whose digits, signs, quotes and spaces are ASCII.

use crate::io::budget::Budget;
use crate::io::message::invalid;
use crate::{Result, memory};

/// The most bytes that one character takes in UTF-8.
const LONGEST_CHARACTER: usize = 4;

/// The size in bytes and the byte order of the code units of UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct CodeUnits {
    size: usize,
    big_endian: bool,
}

impl CodeUnits {
    /// Found from the byte-order mark, or else from where the zero bytes of ASCII characters lie.
    fn detect(bytes: &[u8]) -> Option<Self> {
        let (size, big_endian) = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [9..=126, 0, 0, 0, 9..=126, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 9..=126, ..] => (4, true),
            [0xff, 0xfe, ..] | [9..=126, 0] | [9..=126, 0, 1..=255, _, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 9..=126, ..] => (2, true),
            _ => return None,
        };
        Some(Self { size, big_endian })
    }

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let push = |unit: u32, &byte: &u8| (unit << 8) | u32::from(byte);
        bytes.chunks_exact(self.size).map(move |unit| match self.big_endian {
            true => unit.iter().fold(0, push),
            false => unit.iter().rfold(0, push),
        })
    }
}

/// Refuses, from its first bytes, a file that is not text at all.
pub(in crate::io) fn refuse_foreign(start: &[u8], name: &str) -> Result<()> {
    let is_control = |unit: u32| matches!(unit, 0..=8 | 14..=25);
    let has_controls = match CodeUnits::detect(start) {
        Some(wide) => wide.units(start).any(is_control),
        None => start.iter().any(|&byte| is_control(byte.into())),
    };
    let cause = match start {
        [b'P', b'K', 3, 4, ..] => {
            "this is a zip archive, such as .xlsx or .npz; save the array as .csv or .npy"
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "this is an Excel workbook; save the sheet as .csv",
        [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', ..] | [b'B', b'Z', b'h', ..] => {
            "this is a compressed file; unpack it first"
        }
        _ if has_controls => "this is binary data, not text; if it holds raw words, name it .u32 or .u64",
        _ => return Ok(()),
    };
    Err(invalid(name, cause))
}

pub(super) fn decode(bytes: Vec<u8>, budget: &Budget) -> Result<String> {
    let mut text = match CodeUnits::detect(&bytes) {
        Some(wide) if !bytes.len().is_multiple_of(wide.size) => {
            let cause = format!("the file is cut off in the middle of a UTF-{} character", 8 * wide.size);
            return Err(invalid(budget.name, cause));
        }
        Some(wide) => {
            let or_unknown = |c: Option<char>| c.unwrap_or(char::REPLACEMENT_CHARACTER);
            let units = wide.units(&bytes);
            if wide.size == 2 {
                let chars = char::decode_utf16(units.map(|unit| unit as u16));
                simplify(chars.map(|c| or_unknown(c.ok())), bytes.len(), budget)?
            } else {
                simplify(units.map(|unit| or_unknown(char::from_u32(unit))), bytes.len(), budget)?
            }
        }
        None => decode_bytes(bytes, budget)?,
    };
    // DOS marks the end of a text with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    Ok(text)
}

fn decode_bytes(mut bytes: Vec<u8>, budget: &Budget) -> Result<String> {
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    match String::from_utf8(bytes) {
        Ok(text) if text.is_ascii() => Ok(text),
        Ok(text) => simplify(text.chars(), text.len(), budget),
        // Digits and separators are the same in every legacy code page, so taking the wrong one can
        // garble a name, but can't change a value.
        Err(error) => {
            let bytes = error.as_bytes();
            simplify(bytes.iter().map(|&byte| windows_1252(byte)), bytes.len(), budget)
        }
    }
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into())).unwrap_or(byte.into())
}

fn simplify(chars: impl Iterator<Item = char>, encoded_len: usize, budget: &Budget) -> Result<String> {
    budget.admit(2 * encoded_len as u64)?;
    let mut text = with_more_room(String::new(), encoded_len + LONGEST_CHARACTER)?;
    for c in chars {
        // One byte of a legacy code page may become three.
        if text.capacity() - text.len() < LONGEST_CHARACTER {
            text = with_more_room(text, encoded_len / 2 + LONGEST_CHARACTER)?;
        }
        push_plain(&mut text, c);
    }
    Ok(text)
}

fn with_more_room(text: String, more: usize) -> Result<String> {
    let mut bytes = text.into_bytes();
    memory::reserve(&mut bytes, more)?;
    Ok(String::from_utf8(bytes).expect("they were a string"))
}

/// The form in which the names of columns are compared.
pub(super) fn fold_name(name: &str) -> String {
    let mut plain = String::new();
    name.trim().chars().for_each(|c| push_plain(&mut plain, c));
    plain.to_uppercase().replace("\"\"", "\"")
}

#[inline]
fn push_plain(text: &mut String, c: char) {
    match c {
        _ if c.is_ascii() => text.push(c),
        // Byte-order marks, zero-width characters and marks of direction.
        '\u{feff}'
        | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'
        | '\u{2066}'..='\u{2069}' => {}
        '\u{2212}' | '\u{2010}'..='\u{2015}' | '\u{fe63}' => text.push('-'),
        '\u{85}' | '\u{2028}' | '\u{2029}' => text.push('\n'),
        '“' | '”' | '„' => text.push('"'),
        '‘' | '’' => text.push('\''),
        // Typography puts these thin spaces between groups of digits, so there they don't end a number.
        '\u{2009}' | '\u{202f}' if text.ends_with(|c: char| c.is_ascii_digit()) => text.push('\''),
        '…' => text.push_str("..."),
        '、' => text.push(','),
        // The full-width forms of ASCII.
        '\u{ff01}'..='\u{ff5e}' => text.push(char::from((u32::from(c) - 0xfee0) as u8)),
        _ if c.is_whitespace() => text.push(' '),
        _ => text.push(c),
    }
}
