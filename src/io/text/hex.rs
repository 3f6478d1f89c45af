//! Hexadecimal with no prefix.

use std::ops::Range;

use super::place::Text;
use crate::Result;
use crate::io::limits;
use crate::io::meaning::{Flaw, Meaning};
use crate::io::message::{invalid, quote};
use crate::io::read_options::Notation;
use crate::setting::Setting::Hex;

/// The digits of a token, after its sign and any `0x`.
pub(super) fn digits(token: &str) -> Option<&str> {
    let body = token.strip_prefix(['-', '+']).unwrap_or(token);
    let digits = body.strip_prefix("0x").or(body.strip_prefix("0X")).unwrap_or(body);
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(digits)
}

/// Whether the text is in hexadecimal, and the token is a value there.
pub(super) fn is_value(text: Text, token: &str) -> bool {
    text.is_hex() && digits(token).is_some()
}

/// What a message about a token ends with, if the token would be valid in hexadecimal and looks it.
pub(super) fn advice(text: Text, token: &str) -> String {
    let body = token.trim_start_matches(['-', '+']);
    let looks_it = digits(body) == Some(body) && body.bytes().any(|byte| byte.is_ascii_alphabetic());
    if looks_it && !text.is_hex() {
        format!(". If the values are hexadecimal, use {Hex}")
    } else {
        String::new()
    }
}

pub(super) fn check_digits(text: Text) -> Result<()> {
    match text.notation {
        Notation::PackedHex(digits) if !(1..=limits::DIGITS / 2).contains(&digits) => Err(invalid(
            text.name,
            format!("a packed value has 1 to {} digits, not {digits}", limits::DIGITS / 2),
        )),
        _ => Ok(()),
    }
}

/// Gives each value in a token, spelled with its prefix.
pub(super) fn for_each_value(
    text: Text,
    span: Range<usize>,
    mut each: impl FnMut(&str, Range<usize>) -> Result<()>,
) -> Result<()> {
    let token = &text.content[span.clone()];
    let refuse = |cause: String| Err(text.error_at(span.start, format!("{} {cause}", quote(token))));
    let Some(digits) = digits(token) else { return refuse(Meaning::Integers.explain(Flaw::NotHex)) };
    let Notation::PackedHex(len) = text.notation else {
        return each(&format!("{}0x{digits}", if token.starts_with('-') { "-" } else { "" }), span);
    };
    if token.starts_with('-') {
        return refuse("has a sign, which packed values cannot have".into());
    }
    if !digits.len().is_multiple_of(len) {
        return refuse(format!("has {} digits, which are no whole number of values of {len}", digits.len()));
    }
    let mut spelled = String::from("0x");
    for start in (span.end - digits.len()..span.end).step_by(len) {
        spelled.replace_range(2.., &text.content[start..start + len]);
        each(&spelled, start..start + len)?;
    }
    Ok(())
}
