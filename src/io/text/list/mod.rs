//! Reads text with no header as one array, whatever its lines, separators and brackets.

mod arrangement;
mod nesting;
mod objects;
mod repeat;

use std::ops::Range;

use arrangement::Arrangement;
use nesting::Nesting;
use objects::Choice;

use super::cells::unquoted;
use super::keys::PossibleKeys;
use super::number::is_number;
use super::place::Text;
use super::values::Values;
use super::{hints, syntax};
use crate::io::meaning::Flaw;
use crate::io::message::quote;
use crate::io::{ReadOptions, limits};
use crate::setting::Setting::{Column, Keys};
use crate::{Result, Word};

pub(super) struct Found {
    /// The number of rows, if the text showed rows of one length.
    pub(super) written_rows: Option<usize>,
    /// Two or more dimensions, if the caller takes any shape and the text showed one.
    pub(super) dimensions: Option<Vec<usize>>,
    pub(super) has_objects: bool,
}

/// Reads from `at` to the end. In JSON objects it takes what is under the column's name, and never what is under that
/// of the keys.
pub(super) fn read<W: Word>(
    text: Text,
    at: usize,
    options: &ReadOptions,
    values: &mut Values<W>,
) -> Result<Found> {
    let (column, keys) = (options.column.as_deref(), options.keys.as_deref());
    values.decimal_comma = has_semicolons(text.content, at) && !text.is_hex();
    let mut list = List::new(text, Choice::new(column, Column, keys), values);
    list.read_from(at)?;
    let List { values, arrangement, nesting, choice, repeat_note, .. } = list;

    if let Some(setting) = keys.map(|_| Keys).or(column.map(|_| Column)).filter(|_| !choice.has_objects) {
        let note = format!("it is a list with no columns, so all of it was read, whatever {setting} says");
        values.notes.push(note);
    }
    values.notes.extend(choice.suspects.iter().find_map(|key| note_on_unnamed_keys::<W>(text, at, key)));
    values.notes.extend(repeat_note);
    values.notes.extend(choice.total.map(|(_, name)| hints::total_was_read(name)));
    if values.are_floats() && !values.decimal_comma && !text.is_hex() {
        values.notes.extend(hints::decimal_commas(text, at));
    }
    values.notes.extend(arrangement.check_separators()?);
    if text.is_packed() {
        // What the arrangement has counted are runs of values.
        values.note_equal_runs();
        return Ok(Found { written_rows: None, dimensions: None, has_objects: choice.has_objects });
    }

    let wants_dimensions = options.any_shape && text.known_row_len.is_none();
    let dimensions = match nesting.dimensions(values.len()).filter(|_| wants_dimensions) {
        Some(flat) if flat.len() < 2 => arrangement.matrix(),
        nested => nested,
    };
    if dimensions.is_none() && !(choice.has_objects && keys.is_some()) {
        values.notes.extend(arrangement.other_reading(wants_dimensions));
    }
    Ok(Found { written_rows: arrangement.equal_rows(), dimensions, has_objects: choice.has_objects })
}

/// Where the values are that JSON objects have under a key.
pub(super) fn places<W: Word>(text: Text, at: usize, key: &str) -> Result<Vec<Range<usize>>> {
    let mut values = Values::<W>::unread(text);
    List::new(text, Choice::new(Some(key), Keys, None), &mut values).read_from(at)?;
    Ok(values.places.unwrap_or_default())
}

/// A note, if what JSON objects have under this key seems to be the indices of their values.
fn note_on_unnamed_keys<W: Word>(text: Text, at: usize, key: &str) -> Option<String> {
    let (spans, mut column) = (places::<W>(text, at, key).ok()?, PossibleKeys::default());
    let holds_keys = spans.into_iter().all(|span| column.admit(&text.content[span]));
    column.note(&quote(key)).filter(|_| holds_keys)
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
    has_semicolon: bool,
    skipped_key: Option<Range<usize>>,
}

struct List<'a, 'b, W> {
    text: Text<'a>,
    bytes: &'a [u8],
    values: &'a mut Values<'b, W>,
    arrangement: Arrangement<'a>,
    nesting: Nesting,
    open: Vec<Bracket>,
    /// A bracket has opened, so that a value outside all brackets is out of place.
    bracketed: bool,
    /// A value or a closing bracket came last, so that a separator may follow.
    after_item: bool,
    /// What lay before the last plain number, and how many values there were with that number.
    last_gap: (&'a [u8], usize),
    choice: Choice<'a>,
    repeat_note: Option<String>,
}

impl<'a, 'b, W: Word> List<'a, 'b, W> {
    fn new(text: Text<'a>, choice: Choice<'a>, values: &'a mut Values<'b, W>) -> Self {
        Self {
            text,
            bytes: text.content.as_bytes(),
            values,
            arrangement: Arrangement::new(text),
            nesting: Nesting::default(),
            open: Vec::new(),
            bracketed: false,
            after_item: false,
            last_gap: (&[], 0),
            choice,
            repeat_note: None,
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
                b'[' | b'{' | b'(' => self.open_or_set(at)?,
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
            if let Some(bracket) = self.open.last_mut().filter(|_| self.bytes[at] == b';')
                && !std::mem::replace(&mut bracket.has_semicolon, true)
            {
                let note = repeat::check(self.text, bracket.at, at)?;
                self.repeat_note = self.repeat_note.take().or(note);
            }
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
        let values_before = self.values.len();
        self.open.push(Bracket { at, values_before, groups, has_semicolon: false, skipped_key: None });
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
            let setting = self.choice.chosen_by.unwrap_or(Column);
            let cause =
                format!("this object has no values under the key that {setting} names; it has {other}");
            return Err(self.text.error_at(bracket.at, cause));
        }
        if bracket.groups {
            self.arrangement.end_group();
            let len = self.values.len() - bracket.values_before;
            self.nesting.close(self.open.len(), len, self.bytes[at] == b']');
        }
        self.after_item = true;
        Ok(at + 1)
    }

    fn quoted(&mut self, at: usize) -> Result<usize> {
        let end = objects::string_end(self.text, at)?;
        let inside = unquoted(self.bytes, at..end);
        let rest = self.text.content[end..].trim_ascii_start();
        if rest.starts_with(':') && !self.open.is_empty() {
            return self.key(inside, self.bytes.len() - rest.len() + 1);
        }
        if self.values.places.is_some() {
            return self.token(inside, at..end);
        }
        if inside.is_empty() {
            return Err(self.text.empty_cell(at));
        }
        let token = &self.text.content[inside.clone()];
        let is_unchosen = self.choice.has_objects && self.choice.chosen_by.is_none();
        if is_unchosen && !is_number(token) && !self.text.is_hex() {
            let cause = format!("{} is not a number; {}", quote(token), self.choice.advice());
            return Err(self.text.error_at(inside.start, cause));
        }
        if token.contains(' ') {
            return Err(self.values.refuse(inside, Flaw::NotANumber));
        }
        self.token(inside, at..end)
    }

    /// Takes the value at `span`, which with any quotes fills `whole`, and returns the end of that.
    fn token(&mut self, span: Range<usize>, whole: Range<usize>) -> Result<usize> {
        self.values.push_token(span)?;
        self.placed(whole.clone()).map(|()| whole.end)
    }

    /// Goes on to the value of a JSON key if it is the one being read, and past it otherwise.
    fn key(&mut self, name: Range<usize>, value: usize) -> Result<usize> {
        if self.choice.reads(self.text, name.clone(), value, self.open.len())? {
            return Ok(value);
        }
        if let Some(object) = self.open.last_mut() {
            object.skipped_key.get_or_insert(name.clone());
        }
        let end = self.skip_item(value)?;
        self.choice.has_skipped(&self.text.content[name], &self.text.content[value..end]);
        Ok(end)
    }

    fn skip_item(&mut self, at: usize) -> Result<usize> {
        self.after_item = true;
        objects::item_end(self.text, at)
    }

    /// Opens the bracket at `at`, unless keys are being found and it holds one, which is a set.
    fn open_or_set(&mut self, at: usize) -> Result<usize> {
        let wants_sets = self.values.places.is_some() && self.text.has_sets_for_keys();
        match wants_sets.then(|| objects::set_end(self.text, at)).flatten() {
            Some(end) => self.token(at..end, at..end),
            None => self.open(at, true),
        }
    }

    /// Any other run of characters: a number in a rarer spelling, or source code around the values.
    fn word(&mut self, at: usize) -> Result<usize> {
        let continues = |end: usize| match self.bytes[end..] {
            [b',', b'0'..=b'9', ..] => self.values.decimal_comma,
            [b'#', ..] => self.bytes[at] == b'#',
            [b'/', b'/' | b'*', ..] | [] => false,
            [byte, ..] => !ends_word(byte),
        };
        let word_end = |start: usize| (start..).find(|&end| !continues(end)).unwrap_or(start);
        let mut end = word_end(at + 1);
        // `//` starts a comment, except between the two parts of a fraction.
        if self.bytes[end..].starts_with(b"//") {
            let longer = word_end(end + 2);
            let (above, below) = (&self.text.content[at..end], &self.text.content[end + 2..longer]);
            // Julia writes a complex one as `7//4+1//2*im`.
            let is_fraction = is_number(above) && below.split(['+', '*']).next().is_some_and(is_number);
            end = if is_fraction && below.contains(|c: char| c.is_ascii_digit()) { longer } else { end };
        }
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
        self.token(at..end, at..end)
    }
}
