//! Notes on text that was read in one way, and may have been meant in another.

use super::keys::is_binary;
use super::number::{self, Spelling};
use super::place::Text;
use super::syntax;
use crate::algebra::NumberType;
use crate::io::meaning::Meaning;
use crate::io::message::quote;
use crate::setting::Setting::{Bits, KeyForm, Keys, KeysFrom};

/// From this many digits, a number of only zeros and ones is more likely a truth table.
const TABLE_DIGITS: usize = 8;

/// For a lone value that may be a string of bits, or a text with nothing else than such values.
pub(super) fn bits(text: Text, values: usize) -> Option<String> {
    let is_table =
        |word: &&str| word.len() >= TABLE_DIGITS && is_binary(word.strip_prefix("0b").unwrap_or(word));
    let mut words =
        text.content.split(|c: char| !c.is_alphanumeric() && c != '.').filter(|word| !word.is_empty());
    let first = if values == 1 { words.find(is_table) } else { words.next().filter(is_table) }?;
    (values == 1 || words.all(|word| is_table(&word)))
        .then(|| format!("{} was read as one number; if it is a string of bits, use {Bits}", quote(first)))
}

/// For a text that was read without keys, if the caller has said how its keys are written.
pub(super) fn no_keys(text: Text) -> Option<String> {
    let setting = text.key_form.map(|_| KeyForm).or(text.keys_from.map(|_| KeysFrom))?;
    Some(format!(
        "it was read without keys, whatever {setting} says; if a column holds them, name it with {Keys}"
    ))
}

/// Whether a cell is what spreadsheets call a row of totals.
pub(super) fn names_total(cell: &str) -> bool {
    let name = cell.trim_matches(['*', ':', ' ']);
    ["total", "totals", "grand total", "total result"].iter().any(|total| name.eq_ignore_ascii_case(total))
}

pub(super) fn total_was_read(name: &str) -> String {
    format!(
        "the last value is labelled {}, and was read as an entry; if it is the total, remove it",
        quote(name)
    )
}

/// For a list of floats from `start` on, if every comma that stands between two digits could be a decimal mark.
pub(super) fn decimal_commas(text: Text, start: usize) -> Option<String> {
    let list = &text.content[start..];
    let is_inner_comma =
        |three: &[u8]| three[0].is_ascii_digit() & (three[1] == b',') & three[2].is_ascii_digit();
    if !list.contains(',') || !list.as_bytes().windows(3).any(is_inner_comma) {
        return None;
    }
    let uncommented =
        list.split(['\n', '\r']).filter_map(|line| line.split(['#', '%']).next()?.split(" /").next());
    let words = uncommented.flat_map(|line| line.split([' ', '\t']));
    let mut first = None;
    for word in words.filter(|word| word.as_bytes().windows(3).any(is_inner_comma)) {
        let opened = word.rsplit(['[', '(', '{']).next().unwrap_or(word);
        let token = opened.trim_end_matches([',', ';', ']', ')', '}']);
        // As `[1,5]` is in a list of rows.
        let is_bracketed_pair = opened.len() < word.len() && opened.contains([']', ')', '}']);
        match number::parse(token, true, Meaning::Plain(NumberType::F64)) {
            Ok((_, Spelling::Decimal(b',') | Spelling::Either(b','))) if !is_bracketed_pair => {}
            _ => return None,
        }
        // Other values may come before a bracket within the word.
        if word[..word.len() - opened.len()].contains(',') {
            return None;
        }
        first.get_or_insert(token);
    }
    let first = quote(first?);
    Some(format!(
        "{first} was read as two values; if its comma is a decimal mark, write points in place of such commas"
    ))
}

/// For a column of values, whose first line is at `start`.
pub(super) fn blank_line(text: Text, start: usize) -> Option<String> {
    let content = text.content;
    let is_blank = |line: &str| line.bytes().all(|byte| b" \t,;".contains(&byte));
    let column = content[start..].trim_end_matches([' ', '\t', ',', ';', '\n', '\r']);
    if !may_have_blank_line(column.as_bytes())
        || syntax::list_start(&column[..syntax::line_end(column, 0)]).is_some()
    {
        return None;
    }
    let (mut at, mut blank) = (start, None);
    while at < start + column.len() {
        let end = syntax::line_end(content, at);
        let line = content[at..end].trim_start();
        if is_blank(line) {
            blank.get_or_insert(at);
        } else if let Some(blank) = blank.filter(|_| syntax::comment_end(line, 0).is_none()) {
            let line = text.line(blank);
            return Some(format!(
                "line {line} is blank, and was skipped; if it is an empty cell, put the value or 0 there"
            ));
        }
        at = end + if content[end..].starts_with("\r\n") { 2 } else { 1 };
    }
    None
}

/// Whether any line starts with neither a digit, a sign nor a letter. The compiler vectorises it.
fn may_have_blank_line(bytes: &[u8]) -> bool {
    let starts_blank = |(&last, &first): (&u8, &u8)| {
        ((last == b'\n') | ((last == b'\r') & (first != b'\n'))) & ((first <= b',') | (first == b';'))
    };
    bytes.iter().zip(bytes.get(1..).unwrap_or_default()).map(starts_blank).fold(false, |any, own| any | own)
}
