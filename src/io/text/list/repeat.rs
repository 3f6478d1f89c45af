//! Brackets such as `[7; 4]`, which are four sevens in Rust, and a column of two values in MATLAB.

use crate::Result;
use crate::io::message::quote;
use crate::io::text::number::is_number;
use crate::io::text::place::Text;

/// Takes the first semicolon within the bracket that opens at `open`. It refuses what is surely a repeat, and gives a
/// note on what may be one.
pub(super) fn check(text: Text, open: usize, semicolon: usize) -> Result<Option<String>> {
    let (content, rest) = (text.content, &text.content[semicolon + 1..]);
    let closes = |len: &usize| rest[*len..].starts_with([']', ')', '}']);
    let Some(len) = rest.find(['[', ']', ')', '}', ';']).filter(closes) else { return Ok(None) };
    let end = semicolon + len + 2;
    if let Some(start) = content[..open].strip_suffix("vec!").map(str::len) {
        let cause =
            format!("{} is a repeat, and no list; write out all the values", quote(&content[start..end]));
        return Err(text.error_at(start, cause));
    }
    let count = rest[..len].split('/').next().unwrap_or_default().trim();
    let may_be_count = is_number(count) && !count.contains(['-', '.', ',']);
    Ok((may_be_count && content[open..].starts_with('[')).then(|| {
        format!(
            "{} was read as a list; if it is a repeat, write out all the values",
            quote(&content[open..end])
        )
    }))
}
