//! Strings of bits, such as truth tables.

use std::ops::Range;

use super::header::{self, Start};
use super::place::Text;
use super::{cells, syntax, table};
use crate::io::array::{Reach, word};
use crate::io::budget::Budget;
use crate::io::meaning::Meaning;
use crate::io::message::quote;
use crate::io::{Array, ReadOptions, Side};
use crate::setting::Setting::Column;
use crate::{Result, Word, memory};

pub(super) fn read<W: Word>(
    text: Text,
    side: Side,
    budget: &Budget,
    meaning: Meaning,
    options: &ReadOptions,
) -> Result<Array<W>> {
    let (spans, notes) = match options.column.as_deref() {
        Some(column) => cells_or_lines(text, column)?,
        None => (lines(text)?, Vec::new()),
    };
    let strings = parse_all(text, spans)?;
    let len = strings[0].len();
    let entries = (strings.len() * len) as u64;
    budget.admit((text.content.len() + size_of_val(&*strings)) as u64 + entries * size_of::<W>() as u64)?;
    let mut array = Array::<W>::zeroed(entries)?;
    let of_bit = [0, 1].map(|bit| word::<W>(meaning.value(false, bit).expect("every type has 0 and 1")));
    for (row, string) in array.chunks_exact_mut(len).zip(&strings) {
        row.iter_mut().zip(string.bits()).for_each(|(entry, bit)| *entry = of_bit[bit as usize]);
        if side == Side::Right {
            row.reverse();
        }
    }
    if strings.len() > 1 {
        array.dimensions = vec![strings.len(), len];
    }
    array.reach = Reach::UpTo(1);
    array.notes = notes.into_iter().map(|note| format!("{}: {note}", text.name)).collect();
    Ok(array)
}

/// One string or more, which are all equally long.
fn parse_all<'a>(text: Text<'a>, spans: Vec<Range<usize>>) -> Result<Vec<BitString<'a>>> {
    let (mut strings, mut first_len) = (memory::with_room(spans.len())?, None);
    for span in spans {
        let string = BitString::parse(text, span.clone())?;
        let own = string.len();
        let len = *first_len.get_or_insert(own);
        if own != len {
            let string = quote(&text.content[span.clone()]);
            let cause = "the rows of a batch need one length, so write any leading zeros";
            return Err(text
                .error_at(span.start, format!("{string} has {own} bits and the first has {len}; {cause}")));
        }
        strings.push(string);
    }
    if strings.is_empty() { Err(text.no_values()) } else { Ok(strings) }
}

/// The cells of a table's column. A text of one column gives its lines, with a note.
fn cells_or_lines(text: Text, column: &str) -> Result<(Vec<Range<usize>>, Vec<String>)> {
    if let Start::Table(table) = header::find(text, Some(column), None, &mut Vec::new())? {
        return table::cells(text, &table, table::named_column(text, &table, column, Column)?);
    }
    let lines = lines(text)?;
    if let Some(line) = lines.iter().find(|&line| text.content[line.clone()].contains(' ')) {
        let cause = format!("may be one string or several columns; add a header, or leave out {Column}");
        return Err(text.error_at(line.start, format!("{} {cause}", quote(&text.content[line.clone()]))));
    }
    Ok((lines, vec![format!("it has no columns, so all of it was read, whatever {Column} says")]))
}

/// Those that have anything on them.
fn lines(text: Text) -> Result<Vec<Range<usize>>> {
    let (content, mut lines, mut at) = (text.content, Vec::new(), 0);
    while at < content.len() {
        let end = syntax::line_end(content, at);
        let comment = content[at..end].match_indices(['#', '/', '%']).map(|(offset, _)| at + offset);
        let stop =
            comment.into_iter().find(|&mark| syntax::comment_end(content, mark) == Some(end)).unwrap_or(end);
        // A spreadsheet may leave separators after a cell.
        let len = content[at..stop].trim_end_matches([',', ';', ' ', '\t']).len();
        if len > 0 {
            memory::push(&mut lines, cells::unquoted(content.as_bytes(), at..at + len))?;
        }
        at = end + 1;
    }
    Ok(lines)
}

/// Digits, which spaces and underscores may group.
struct BitString<'a> {
    digits: &'a str,
    /// 1 or 4.
    bits_in_digit: u32,
}

impl<'a> BitString<'a> {
    fn parse(text: Text<'a>, span: Range<usize>) -> Result<Self> {
        let token = &text.content[span.clone()];
        let (digits, bits_in_digit) = match token.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&token[2..], 4),
            _ if text.is_hex() => (token, 4),
            [b'0', b'b' | b'B', ..] => (&token[2..], 1),
            _ => (token, 1),
        };
        let string = Self { digits, bits_in_digit };
        if token.is_empty() {
            return Err(text.empty_cell(span.start));
        }
        let is_allowed = |c: char| c.is_digit(1 << bits_in_digit) || matches!(c, ' ' | '_');
        if digits.chars().all(is_allowed) && string.values().next().is_some() {
            return Ok(string);
        }
        let flaw = digits.char_indices().find(|&(_, c)| !is_allowed(c));
        let (at, has) = flaw.map_or((span.start, "no digits".into()), |(offset, c)| {
            (span.end - digits.len() + offset, quote(c.encode_utf8(&mut [0; 4])))
        });
        let cause = format!("write hexadecimal with 0x before it, and name a table's column with {Column}");
        Err(text.error_at(at, format!("{} is not a string of bits: it has {has}; {cause}", quote(token))))
    }

    fn values(&self) -> impl Iterator<Item = u32> + use<'a> {
        self.digits.bytes().filter_map(|byte| char::from(byte).to_digit(16))
    }

    fn len(&self) -> usize {
        self.values().count() * self.bits_in_digit as usize
    }

    /// From the left.
    fn bits(&self) -> impl Iterator<Item = u32> + use<'a> {
        let count = self.bits_in_digit;
        self.values().flat_map(move |value| (0..count).rev().map(move |bit| value >> bit & 1))
    }
}
