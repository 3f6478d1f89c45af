//! Collects the values of a text, and refuses one whose numbers could be read in two ways.

use std::ops::Range;

use super::number::{self, Spelling};
use super::place::Text;
use super::{digits, hex};
use crate::algebra::NumberType;
use crate::io::array::{LargeValues, word};
use crate::io::meaning::{Flaw, Meaning};
use crate::io::message::quote;
use crate::setting::Setting::RowLen;
use crate::{Error, Result, Word, memory};

/// How the numbers so far have used the point, or the comma.
#[derive(Default)]
struct Mark {
    surely_decimal: bool,
    first_doubtful: Option<Range<usize>>,
}

pub(super) struct Values<'a, W> {
    text: Text<'a>,
    meaning: Meaning,
    out: &'a mut [W],
    len: usize,
    /// How many values were more than bare digits.
    adorned: usize,
    point: Mark,
    comma: Mark,
    first_rounded: Option<Range<usize>>,
    /// Of packed values: how many the first token held, and how many tokens held that many.
    first_run: Option<usize>,
    equal_runs: usize,
    /// Semicolons separate the values, which is what spreadsheets do where the comma is the decimal mark.
    pub(super) decimal_comma: bool,
    pub(super) notes: Vec<String>,
    /// The largest magnitude of an integer, or the largest word if one passes that.
    pub(super) largest: u64,
    /// There are none unless any size is allowed.
    pub(super) large: LargeValues,
    /// If there is a list of them, values are only found, and not read.
    pub(super) places: Option<Vec<Range<usize>>>,
    /// Whether digits are a decimal number to be read.
    reads_plainly: bool,
}

impl<'a, W: Word> Values<'a, W> {
    /// `out` has room for all the values that `text` can hold.
    pub(super) fn new(text: Text<'a>, meaning: Meaning, out: &'a mut [W]) -> Self {
        let (point, comma, notes) = Default::default();
        Self {
            text,
            meaning,
            out,
            len: 0,
            adorned: 0,
            point,
            comma,
            first_rounded: None,
            first_run: None,
            equal_runs: 0,
            decimal_comma: false,
            notes,
            largest: 0,
            large: Vec::new(),
            places: None,
            reads_plainly: !text.is_hex(),
        }
    }

    /// It collects [`places`](Self::places).
    pub(super) fn unread(text: Text<'a>) -> Self {
        Self { places: Some(Vec::new()), reads_plainly: false, ..Self::new(text, Meaning::Counts, &mut []) }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn are_floats(&self) -> bool {
        self.meaning.is_float()
    }

    /// Adds the number at `at` and returns its end, if it is a plain integer or float and `is_end` agrees.
    #[inline(always)]
    pub(super) fn push_plain(&mut self, at: usize, is_end: impl Fn(usize) -> bool) -> Option<usize> {
        let bytes = self.text.content.as_bytes();
        let (negative, whole, point) = digits::integer(bytes, at).filter(|_| self.reads_plainly)?;
        let is_float = bytes[point] == b'.';
        if is_float && self.meaning.is_float() {
            return self.push_float(at, point, is_end);
        }
        let (magnitude, end) = if is_float { digits::float(bytes, whole, point)? } else { (whole, point) };
        let value = self.meaning.value(negative, magnitude).ok().filter(|_| is_end(end))?;
        if is_float {
            self.point.surely_decimal = true;
            self.adorned += 1;
        }
        self.largest = self.largest.max(magnitude);
        self.push(value);
        Some(end)
    }

    /// As `push_plain`, for a number that has digits before its point and may be a fraction.
    fn push_float(&mut self, at: usize, point: usize, is_end: impl Fn(usize) -> bool) -> Option<usize> {
        let content = self.text.content;
        let continues = |byte: &u8| matches!(byte, b'0'..=b'9' | b'e' | b'E' | b'+' | b'-');
        let end = point + 1 + content[point + 1..].bytes().take_while(continues).count();
        let float = number::float(&content[at..end], self.meaning).filter(|_| is_end(end))?;
        let value = self.meaning.float(false, float).ok()?;
        let may_group =
            end == point + 4 && number::is_first_group(content[at..point].trim_start_matches('-'));
        match may_group && number::all_digits(&content[point + 1..end]) {
            true => _ = self.point.first_doubtful.get_or_insert(at..end),
            false => self.point.surely_decimal = true,
        }
        self.adorned += 1;
        self.push(value);
        Some(end)
    }

    /// Adds plain integers from `at` on, as long as `gap`, of 1 to 8 bytes, follows each.
    /// It stops at one with a needless zero, which may be part of another. Returns the span of the last.
    pub(super) fn push_run(&mut self, mut at: usize, gap: &[u8]) -> Option<Range<usize>> {
        let (bytes, meaning) = (self.text.content.as_bytes(), self.meaning);
        let pattern = gap.iter().rfold(0, |word, &byte| (word << 8) | u64::from(byte));
        let mask = u64::MAX >> (64 - 8 * gap.len());
        let (mut count, mut last, mut largest) = (0, 0, self.largest);
        for slot in &mut self.out[self.len..] {
            let Some(window) = bytes.get(at..at + 40) else { break };
            let Some((negative, magnitude, len)) = digits::integer(window, 0) else { break };
            let Ok(value) = meaning.value(negative, magnitude) else { break };
            let after = u64::from_le(bytemuck::pod_read_unaligned(&window[len..len + 8]));
            if after & mask != pattern || (window[0] == b'0') & (len > 1) {
                break;
            }
            (*slot, largest) = (word(value), largest.max(magnitude));
            (count, last, at) = (count + 1, at, at + len + gap.len());
        }
        (self.len, self.largest) = (self.len + count, largest);
        (count > 0).then(|| last..at - gap.len())
    }

    /// Adds the number at `span`, however it is spelled.
    pub(super) fn push_token(&mut self, span: Range<usize>) -> Result<()> {
        let text = self.text;
        if let Some(places) = &mut self.places {
            memory::push(places, span)?;
            self.len += 1;
            Ok(())
        } else if text.is_hex() {
            let before = self.len;
            hex::for_each_value(text, span, |spelled, span| self.push_spelled(spelled, span))?;
            let run = self.len - before;
            self.equal_runs += usize::from(*self.first_run.get_or_insert(run) == run);
            Ok(())
        } else {
            self.push_spelled(&text.content[span.clone()], span)
        }
    }

    /// Adds a note if the values were packed in cells of one length, which may be the rows of a batch.
    pub(super) fn note_equal_runs(&mut self) {
        let (count, len) = (self.equal_runs, self.first_run.unwrap_or(0));
        if count > 1 && len > 1 && count * len == self.len && self.text.known_row_len != Some(len as u64) {
            self.notes.push(format!(
                "{count} cells of {len} packed values were read as one array; {RowLen} {len} makes them a batch"
            ));
        }
    }

    /// `span` is where the text has the number that `token` spells.
    fn push_spelled(&mut self, token: &str, span: Range<usize>) -> Result<()> {
        let (value, spelling) = match number::parse(token, self.decimal_comma, self.meaning) {
            Err(Flaw::DoesNotFit(_)) if self.meaning == Meaning::Integers && token.contains('/') => {
                return Err(self.refuse(span, Flaw::LongFraction));
            }
            Err(Flaw::DoesNotFit(_)) if self.meaning == Meaning::Integers => {
                memory::push(&mut self.large, (self.len, number::parse_big(token)))?;
                (
                    0,
                    if number::all_digits(token.trim_start_matches('-')) {
                        Spelling::Bare
                    } else {
                        Spelling::Other
                    },
                )
            }
            parsed => parsed.map_err(|flaw| self.refuse(span.clone(), flaw))?,
        };
        if self.largest <= self.meaning.half() && matches!(self.meaning, Meaning::Residues { .. }) {
            let unreduced = number::parse(token, self.decimal_comma, Meaning::Plain(NumberType::I64));
            self.largest =
                self.largest.max(unreduced.map_or(u64::MAX, |(bits, _)| (bits as i64).unsigned_abs()));
        }
        match spelling {
            Spelling::Bare | Spelling::Other => {}
            Spelling::Decimal(mark) => self.mark(mark).surely_decimal = true,
            Spelling::Either(mark) => _ = self.mark(mark).first_doubtful.get_or_insert(span),
            Spelling::Rounded if self.meaning.is_float() => {}
            Spelling::Rounded => _ = self.first_rounded.get_or_insert(span),
        }
        self.adorned += usize::from(!matches!(spelling, Spelling::Bare));
        self.push(value);
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, value: u64) {
        self.out[self.len] = word(value);
        self.len += 1;
    }

    fn mark(&mut self, mark: u8) -> &mut Mark {
        if mark == b'.' { &mut self.point } else { &mut self.comma }
    }

    #[cold]
    pub(super) fn refuse(&self, span: Range<usize>, flaw: Flaw) -> Error {
        let token = &self.text.content[span.clone()];
        let flaw = if flaw == Flaw::NotANumber && number::is_complex(token) { Flaw::Imaginary } else { flaw };
        let (cause, advice) = (self.meaning.explain(flaw), hex::advice(self.text, token));
        self.text.error_at(span.start, format!("{} {cause}{advice}", quote(token)))
    }

    /// The number of values, and the notes on how they were read.
    pub(super) fn finish(mut self) -> Result<(usize, Vec<String>)> {
        if self.len == 0 {
            return Err(self.text.no_values());
        }
        // `4.000` is likely 4000 among bare integers or decimal commas, and `4,000` is likely 4 beside `3,0`.
        // Among floats, bare integers are no sign of either.
        let has_bare = self.adorned < self.len && !self.meaning.is_float();
        let (point, comma) = (&self.point, &self.comma);
        let point_doubted = !point.surely_decimal && (has_bare || self.decimal_comma || comma.surely_decimal);
        let comma_doubted =
            if self.decimal_comma { has_bare && !comma.surely_decimal } else { comma.surely_decimal };
        for (mark, doubted) in [(point, point_doubted), (comma, comma_doubted)] {
            if let Some(span) = mark.first_doubtful.clone().filter(|_| doubted) {
                let token = quote(&self.text.content[span.clone()]);
                let cause = "its mark may be a decimal mark or a thousands separator; add a 0 after its decimals, \
                             or write its thousands with digits alone";
                return Err(self.text.error_at(span.start, format!("{token} is ambiguous: {cause}")));
            }
        }
        let may_be_decimal = self.meaning.is_float() && !self.decimal_comma;
        if let Some(span) = comma.first_doubtful.clone().filter(|_| may_be_decimal) {
            let token = quote(&self.text.content[span]);
            self.notes.push(format!(
                "the comma of {token} was read as a thousands separator; if it is a decimal mark, write points in \
                 place of such commas"
            ));
        }
        if let Some(span) = self.first_rounded {
            let (line, token) = (self.text.line(span.start), quote(&self.text.content[span]));
            self.notes.push(format!(
                "{token} on line {line} may have been rounded; its missing digits were read as 0"
            ));
        }
        Ok((self.len, self.notes))
    }
}
