//! Reads text with no header as one array, whatever its lines, separators and brackets.

use std::ops::Range;

use super::arrangement::Arrangement;
use super::cells::unquoted;
use super::decode::fold_name;
use super::number::is_number;
use super::place::Text;
use super::values::Values;
use super::{keys, syntax};
use crate::io::limits;
use crate::io::meaning::Flaw;
use crate::io::message::quote;
use crate::setting::Setting::{self, Column, Keys};
use crate::{Result, Word};

pub(super) struct Found {
    /// The number of rows, if the text showed rows of one length.
    pub(super) written_rows: Option<usize>,
    /// Whether it has JSON objects.
    pub(super) has_keys: bool,
}

/// Where the values are that JSON objects have under a key.
pub(super) fn places<W: Word>(text: Text, at: usize, key: &str) -> Result<Vec<Range<usize>>> {
    let mut values = Values::<W>::unread(text);
    List::new(text, Some(key), Keys, &mut values).read_from(at)?;
    Ok(values.places.unwrap_or_default())
}

/// Reads from `at` to the end. In JSON objects it takes what is under `key`, and never what is under `indices`.
pub(super) fn read<W: Word>(
    text: Text,
    at: usize,
    key: Option<&str>,
    indices: Option<&str>,
    values: &mut Values<W>,
) -> Result<Found> {
    values.decimal_comma = has_semicolons(text.content, at) && !text.is_hex();
    let mut list = List { indices: indices.map(fold_name), ..List::new(text, key, Column, values) };
    list.read_from(at)?;
    if let Some(setting) = indices.map(|_| Keys).or(key.map(|_| Column)).filter(|_| !list.has_keys) {
        let note = format!("it is a list with no columns, so all of it was read, whatever {setting} says");
        list.values.notes.push(note);
    }
    Ok(Found { written_rows: list.arrangement.finish(&mut list.values.notes)?, has_keys: list.has_keys })
}

/// Whether the first line is a row of a semicolon table, in which `3,0` is one number.
fn has_semicolons(content: &str, at: usize) -> bool {
    let line = content.as_bytes()[at..].iter().take(512).take_while(|b| !b"\n\r#/[{(".contains(b));
    line.skip_while(|&&b| b != b';').any(u8::is_ascii_digit)
}

fn ends_word(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | b',' | b';' | b'[' | b']' | b'{' | b'}' | b'(' | b')' | b'"' | b'#')
}

struct Bracket {
    at: usize,
    values_before: usize,
    /// It holds a row or a list, unlike that of `np.int64(3)`.
    groups: bool,
    skipped_key: Option<Range<usize>>,
}

struct List<'a, 'b, W> {
    text: Text<'a>,
    bytes: &'a [u8],
    values: &'a mut Values<'b, W>,
    arrangement: Arrangement<'a>,
    open: Vec<Bracket>,
    /// A bracket has opened, so that a value outside all brackets is out of place.
    bracketed: bool,
    /// A value or a closing bracket came last, so that a separator may follow.
    after_item: bool,
    /// What lay before the last plain number, and how many values there were with that number.
    last_gap: (&'a [u8], usize),
    /// The key of JSON objects whose values are read.
    key: Option<String>,
    /// The setting that named it, if one did.
    chosen_by: Option<Setting>,
    /// The key whose values are indices.
    indices: Option<String>,
    has_keys: bool,
}

impl<'a, 'b, W: Word> List<'a, 'b, W> {
    fn new(text: Text<'a>, key: Option<&str>, setting: Setting, values: &'a mut Values<'b, W>) -> Self {
        Self {
            text,
            bytes: text.content.as_bytes(),
            values,
            arrangement: Arrangement::new(text),
            open: Vec::new(),
            bracketed: false,
            after_item: false,
            last_gap: (&[], 0),
            key: key.map(fold_name),
            chosen_by: key.map(|_| setting),
            indices: None,
            has_keys: false,
        }
    }

    fn read_from(&mut self, mut at: usize) -> Result<()> {
        while let Some(&byte) = self.bytes.get(at) {
            at = match byte {
                b'0'..=b'9' | b'-' => self.numbers(at)?,
                b' ' | b'\x0b' | b'\x0c' => at + 1,
                b'\n' | b'\r' => self.end_line(at),
                b'\t' => self.arrangement.tabs(at, self.open.is_empty()),
                b',' | b';' => self.separator(at)?,
                b'[' | b'{' | b'(' => self.open(at, true)?,
                b']' | b'}' | b')' => self.close(at)?,
                b'"' | b'\'' => self.quoted(at)?,
                _ => syntax::comment_end(self.text.content, at).map_or_else(|| self.word(at), Ok)?,
            };
        }
        if let Some(bracket) = self.open.last() {
            return Err(self
                .text
                .error_at(bracket.at, "this bracket is never closed; the file may be cut off"));
        }
        self.end_line(at);
        Ok(())
    }

    /// Reads the number at `at`. If the gaps before and after it have become regular, it reads on in bulk.
    fn numbers(&mut self, at: usize) -> Result<usize> {
        let (bytes, decimal_comma) = (self.bytes, self.values.decimal_comma);
        let is_end =
            |end: usize| bytes.get(end).is_some_and(|&b| ends_word(b) && !(b == b',' && decimal_comma));
        let Some(end) = self.values.push_plain(at, is_end) else { return self.word(at) };
        let gap = &bytes[self.arrangement.last_end()..at];
        self.placed(at..end)?;

        let starts_with_gap = |text: &[u8]| text.iter().take(gap.len()).eq(gap);
        let earlier = std::mem::replace(&mut self.last_gap, (gap, self.values.len()));
        let repeats = (earlier.0.len(), earlier.1 + 1) == (gap.len(), self.values.len())
            && starts_with_gap(earlier.0)
            && starts_with_gap(&bytes[end..]);
        if repeats && self.arrangement.can_repeat(gap, self.open.is_empty()) {
            let before = self.values.len();
            if let Some(last) = self.values.push_run(end + gap.len(), gap) {
                self.arrangement.repeat(gap, self.values.len() - before, last.clone());
                return Ok(last.end);
            }
        }
        Ok(end)
    }

    #[inline(always)]
    fn placed(&mut self, span: Range<usize>) -> Result<()> {
        if self.bracketed && self.open.is_empty() {
            return Err(self.mixed_brackets(span.start));
        }
        self.after_item = true;
        self.arrangement.value(span);
        Ok(())
    }

    /// R prints `[1] 3 4`, and accountants write -26 as `(26)`.
    #[cold]
    fn mixed_brackets(&self, at: usize) -> crate::Error {
        let cause = "some values are inside brackets and others outside; remove row labels such as [1], \
                     and write a negative value with a minus sign";
        self.text.error_at(at, cause)
    }

    #[inline]
    fn end_line(&mut self, at: usize) -> usize {
        self.after_item &= !self.open.is_empty();
        self.arrangement.end_line();
        at + 1
    }

    fn separator(&mut self, at: usize) -> Result<usize> {
        if self.after_item {
            self.after_item = false;
            self.arrangement.separator(at, self.open.is_empty());
            return Ok(at + 1);
        }
        // Nothing but separators up to the end of a line is an empty row, or empty columns.
        let end = at + self.bytes[at..].iter().take_while(|b| b",; \t".contains(b)).count();
        if self.open.is_empty() && matches!(self.bytes.get(end), None | Some(b'\n' | b'\r')) {
            self.arrangement.spare_separators(at..end);
            return Ok(end);
        }
        Err(self.text.empty_cell(at))
    }

    fn open(&mut self, at: usize, groups: bool) -> Result<usize> {
        if self.open.len() == limits::NESTING {
            return Err(self
                .text
                .error_at(at, format!("brackets are nested too deep; the limit is {}", limits::NESTING)));
        }
        if groups && !self.bracketed && self.values.len() > 0 {
            return Err(self.mixed_brackets(at));
        }
        self.bracketed |= groups;
        self.after_item = false;
        self.open.push(Bracket { at, values_before: self.values.len(), groups, skipped_key: None });
        Ok(at + 1)
    }

    fn close(&mut self, at: usize) -> Result<usize> {
        let pairs = |open: &Bracket| matches!(&[self.bytes[open.at], self.bytes[at]], b"[]" | b"{}" | b"()");
        let Some(bracket) = self.open.pop().filter(pairs) else {
            return Err(self
                .text
                .error_at(at, format!("{} closes no bracket", quote(&self.text.content[at..=at]))));
        };
        if let Some(other) = bracket.skipped_key.filter(|_| bracket.values_before == self.values.len()) {
            let other = quote(&self.text.content[other]);
            let setting = self.chosen_by.unwrap_or(Column);
            let cause =
                format!("this object has no values under the key that {setting} names; it has {other}");
            return Err(self.text.error_at(bracket.at, cause));
        }
        if bracket.groups {
            self.arrangement.end_group();
        }
        self.after_item = true;
        Ok(at + 1)
    }

    fn quoted(&mut self, at: usize) -> Result<usize> {
        let end = self.quote_end(at)?;
        let inside = unquoted(self.bytes, at..end);
        let rest = self.text.content[end..].trim_ascii_start();
        if rest.starts_with(':') && !self.open.is_empty() {
            return self.key(inside, self.bytes.len() - rest.len() + 1);
        }
        if inside.is_empty() {
            return Err(self.text.empty_cell(at));
        }
        let token = &self.text.content[inside.clone()];
        if self.has_keys && self.chosen_by.is_none() && !is_number(token) && !self.text.is_hex() {
            let cause = format!("is not an integer; if another key holds the values, name it with {Column}");
            return Err(self.text.error_at(inside.start, format!("{} {cause}", quote(token))));
        }
        if token.contains(' ') {
            return Err(self.values.refuse(inside, Flaw::NotANumber));
        }
        self.values.push_token(inside)?;
        self.placed(at..end).map(|()| end)
    }

    /// The offset after the string that starts at `open`.
    fn quote_end(&self, open: usize) -> Result<usize> {
        let mut at = open + 1;
        loop {
            match self.bytes.get(at) {
                None | Some(b'\n' | b'\r') => {
                    return Err(self
                        .text
                        .error_at(open, "this quote is never closed; the file may be cut off"));
                }
                Some(&byte) if byte == self.bytes[open] => return Ok(at + 1),
                Some(&byte) => at += if byte == b'\\' { 2 } else { 1 },
            }
        }
    }

    /// Goes on to the value of a JSON key if it is the one being read, and past it otherwise.
    fn key(&mut self, name: Range<usize>, value: usize) -> Result<usize> {
        self.has_keys = true;
        let written = &self.text.content[name.clone()];
        let refuse =
            |cause: String| Err(self.text.error_at(name.start, format!("{} {cause}", quote(written))));
        let holds_one = !self.text.content[value..].trim_ascii_start().starts_with(['[', '{', '(']);
        if self.chosen_by.is_none() && holds_one && keys::resembles_index(written) {
            return refuse(format!(
                "may be an index, but a dictionary is read by its keys only if it is whole, is all that the file \
                 holds, and has only indices and single numbers; or choose one key with {Column}"
            ));
        }
        let folded = fold_name(written);
        if self.indices.as_ref() != Some(&folded) {
            if *self.key.get_or_insert_with(|| folded.clone()) == folded {
                return Ok(value);
            }
            if self.chosen_by.is_none() {
                return refuse(format!("is a second key; choose one with {Column}"));
            }
        }
        if let Some(object) = self.open.last_mut() {
            object.skipped_key.get_or_insert(name);
        }
        self.skip_item(value)
    }

    /// The offset of the comma or the closing bracket that ends the item at `at`.
    fn skip_item(&mut self, mut at: usize) -> Result<usize> {
        let mut depth = 0usize;
        self.after_item = true;
        loop {
            match self.bytes.get(at) {
                Some(b',' | b']' | b'}' | b')') if depth == 0 => return Ok(at),
                Some(b'[' | b'{' | b'(') => depth += 1,
                Some(b']' | b'}' | b')') => depth -= 1,
                Some(b'"' | b'\'') => at = self.quote_end(at)? - 1,
                Some(_) => {}
                None => return Ok(at),
            }
            at += 1;
        }
    }

    /// Any other run of characters: a number in a rarer spelling, or source code around the values.
    fn word(&mut self, at: usize) -> Result<usize> {
        let continues = |end: usize| match self.bytes[end..] {
            [b',', b'0'..=b'9', ..] => self.values.decimal_comma,
            [b'/', b'/' | b'*', ..] | [] => false,
            [byte, ..] => !ends_word(byte),
        };
        let end = (at + 1..).find(|&end| !continues(end)).unwrap_or(at + 1);
        let word = &self.text.content[at..end];
        if !word.starts_with(|c: char| c.is_ascii_digit()) {
            match self.bytes.get(end) {
                Some(b'(' | b'[') if syntax::is_constructor(word) => return Ok(end),
                Some(b'(') if syntax::is_scalar_type(word) => return self.open(end, false),
                _ => {}
            }
            let is_keyword = matches!(word.split_once('='), Some(("dtype" | "shape" | "device", _)));
            if is_keyword && !self.open.is_empty() {
                return self.skip_item(at);
            }
        }
        self.values.push_token(at..end)?;
        self.placed(at..end).map(|()| end)
    }
}
