//! Splits a row of a table into cells.

use std::ops::Range;

use super::number::is_number;
use super::{Text, hex};
use crate::io::limits;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// The table has one column, so a row is a cell.
    None,
}

/// Why a row can't be split, with the place.
pub(super) enum BadRow {
    OpenQuote(usize),
    TooWide(usize),
}

/// Puts the cells of the row at `at` in `cells`, without their quotes and the blanks around them, and returns
/// where the row ends. A quoted cell may hold delimiters and line breaks.
pub(super) fn split(
    text: &str,
    mut at: usize,
    delimiter: Delimiter,
    cells: &mut Vec<Range<usize>>,
) -> Result<usize, BadRow> {
    let bytes = text.as_bytes();
    let is_blank = |byte: u8| (byte == b' ' || byte == b'\t') && delimiter != Delimiter::Byte(byte);
    let is_break = |at: usize| matches!(bytes.get(at), None | Some(b'\n' | b'\r'));
    let is_comment =
        |at: usize| bytes[at] == b'#' && at > 0 && bytes[at - 1] == b' ' && bytes.get(at + 1) == Some(&b' ');
    let ends_cell = |byte: u8| match delimiter {
        Delimiter::Byte(mark) => byte == mark,
        Delimiter::Blanks => is_blank(byte),
        Delimiter::None => false,
    };
    cells.clear();
    loop {
        at += bytes[at..].iter().take_while(|&&byte| is_blank(byte)).count();
        let start = at;
        if bytes.get(at) == Some(&b'"') {
            at = quoted_end(bytes, at).ok_or(BadRow::OpenQuote(at))?;
        }
        at += ordinary_len(&bytes[at..], delimiter);
        while !is_break(at) && !ends_cell(bytes[at]) && !is_comment(at) {
            at += 1;
        }
        if start < at || delimiter != Delimiter::Blanks {
            let is_bare = start < at && bytes[start] > b'\'' && bytes[at - 1] > b'\'';
            cells.push(if is_bare { start..at } else { unquoted(bytes, start..at) });
        }
        if cells.len() > limits::COLUMNS {
            return Err(BadRow::TooWide(start));
        }
        if is_break(at) || is_comment(at) {
            return Ok(super::syntax::line_end(text, at));
        }
        at += 1;
    }
}

/// Whether a line that starts with `#` has the cells of a row after that, and a value among them.
pub(super) fn resembles_row(line: &str, delimiter: Delimiter, width: usize, text: Text) -> bool {
    let (Some(row), mut cells) = (line.strip_prefix('#'), Vec::new()) else { return false };
    let is_split = split(row, 0, delimiter, &mut cells).is_ok();
    // Between blanks, the `#` may be a cell of its own. Between marks, a row may leave out cells at its end.
    let has_width = match delimiter {
        Delimiter::Blanks => cells.len() == width || cells.len() + 1 == width,
        Delimiter::Byte(_) => cells.len() > 1 && cells.iter().skip(width).all(Range::is_empty),
        Delimiter::None => true,
    };
    let is_value = |cell: &str| is_number(cell) || hex::is_value(text, cell);
    is_split && has_width && cells.into_iter().any(|cell| is_value(&row[cell]))
}

/// How many bytes at the start surely don't end a cell, found eight at a time.
#[inline]
fn ordinary_len(bytes: &[u8], delimiter: Delimiter) -> usize {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    // The lowest top bit of `below(word, n)` is that of the first byte less than n.
    let below = |word: u64, n: u8| word.wrapping_sub(ONES * u64::from(n)) & !word & (ONES << 7);
    let mark = if let Delimiter::Byte(mark) = delimiter { mark } else { 0 };
    let mut len = 0;
    for &word in bytes.as_chunks().0 {
        let word = u64::from_le_bytes(word);
        let stops = below(word, b'#' + 1) | below(word ^ (ONES * u64::from(mark)), 1);
        if stops != 0 {
            return len + stops.trailing_zeros() as usize / 8;
        }
        len += 8;
    }
    len
}

/// The offset after the quote that closes the one at `open`. Two quotes in a row stand for one.
fn quoted_end(bytes: &[u8], open: usize) -> Option<usize> {
    let mut at = open;
    while bytes.get(at) == Some(&b'"') {
        at += 2 + bytes[at + 1..].iter().position(|&byte| byte == b'"')?;
    }
    Some(at)
}

/// `span` without blanks at its ends, nor the quotes of `"1"`, `'1'`, or a spreadsheet's `="1"` and `'1`.
pub(super) fn unquoted(bytes: &[u8], span: Range<usize>) -> Range<usize> {
    let trimmed = |span: Range<usize>| {
        let start = span.end - bytes[span.clone()].trim_ascii_start().len();
        start..start + bytes[start..span.end].trim_ascii_end().len()
    };
    let Range { start, end } = trimmed(span);
    match bytes[start..end] {
        [b'"', .., b'"'] | [b'\'', .., b'\''] => trimmed(start + 1..end - 1),
        [b'=', b'"', .., b'"'] => trimmed(start + 2..end - 1),
        [b'\'', _, ..] => start + 1..end,
        _ => start..end,
    }
}
