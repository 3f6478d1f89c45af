//! Turns numbers into the bytes of a format.

use std::io::Write;
use std::iter::repeat_n;

use super::decimal;
use crate::BigInt;
use crate::algebra::{NumberType, joined};
use crate::exact::shortened;
use crate::io::binary::npy;
use crate::io::format::Format;
use crate::io::meaning::Meaning;

pub(super) struct Encoding {
    format: Format,
    pub(super) meaning: Meaning,
    signed: bool,
    shape: Vec<u64>,
    /// The last of the shape.
    row_len: u64,
    /// How many rows of text are full, and how many values the next has so far.
    row: u64,
    column: u64,
    /// The brackets around the last break between rows of JSON.
    brackets: Vec<u8>,
    /// For packed bits, the byte that is not full yet. `column` counts its bits.
    open_byte: u8,
}

/// A value, as a message quotes it, that the file's type does not have.
pub(super) struct Misfit(pub(super) String);

/// How words stand for integers: modulo `largest + 1`, with those above `positive` negative.
#[derive(Clone, Copy)]
struct Signs {
    largest: u64,
    positive: u64,
}

impl Signs {
    /// The sign and the magnitude.
    #[inline]
    fn integer(self, word: u64) -> (bool, u64) {
        let residue = if word <= self.largest { word } else { word % (self.largest + 1) };
        if residue > self.positive { (true, self.largest - residue + 1) } else { (false, residue) }
    }
}

impl Encoding {
    pub(super) fn new(format: Format, meaning: Meaning, signed: bool, shape: &[u64]) -> Self {
        let (shape, row_len) = (shape.to_vec(), shape[shape.len() - 1]);
        Self {
            format,
            meaning,
            signed,
            shape,
            row_len,
            row: 0,
            column: 0,
            brackets: Vec::new(),
            open_byte: 0,
        }
    }

    /// The type of the values in the file, unless it is text or packed bits.
    pub(super) fn stored(&self) -> Option<NumberType> {
        let number = match self.format {
            Format::Npy => self.meaning.number_type(),
            Format::Raw(number) => number,
            _ => return None,
        };
        Some(if self.signed && !number.is_float() { NumberType::signed(number.width()) } else { number })
    }

    /// Whether entries of this type go into the file unchanged, if they are reduced.
    pub(super) fn is_verbatim(&self, held: NumberType) -> bool {
        self.stored() == Some(held)
    }

    fn signs(&self, held: NumberType) -> Signs {
        let (largest, signed) = match self.meaning {
            Meaning::Residues { largest } => (largest, self.signed),
            _ => (u64::MAX >> (64 - 32 * held.width()), held.is_signed_integer()),
        };
        Signs { largest, positive: largest >> u8::from(signed) }
    }

    pub(super) fn opening(&self) -> Vec<u8> {
        match (self.format, self.stored()) {
            (Format::Npy, Some(number)) => {
                let descr = format!("<{}{}", &number.to_string()[..1], 4 * number.width());
                npy::header(&descr, &self.shape)
            }
            (Format::Json, _) => b"[".repeat(self.shape.len()),
            _ => Vec::new(),
        }
    }

    pub(super) fn closing(&self) -> Vec<u8> {
        match self.format {
            format if format.is_binary() => Vec::new(),
            Format::Json => [&b"]".repeat(self.shape.len())[..], b"\n"].concat(),
            _ => b"\n".into(),
        }
    }

    /// The bytes of the next `entries`: their own if they need no change, or else some of `space`.
    pub(super) fn encode<'a, const WORDS: usize>(
        &mut self,
        held: NumberType,
        entries: &'a [[u32; WORDS]],
        space: &'a mut Vec<u8>,
    ) -> Result<&'a [u8], Misfit> {
        let signs = self.signs(held);
        if self.is_verbatim(held)
            && entries.iter().fold(true, |all, entry| all & (joined(entry) <= signs.largest))
        {
            return Ok(bytemuck::cast_slice(entries));
        }
        if self.format == Format::Bitset {
            space.clear();
            for entry in entries {
                self.push_bit(self.stored_bits(held, signs, joined(entry), NumberType::U64)?, space)?;
            }
            return Ok(space);
        }
        let Some(stored) = self.stored() else {
            if !held.is_float() && entries.iter().all(|entry| self.infinity(held, joined(entry)).is_none()) {
                return Ok(self.encode_text(signs, entries, space));
            }
            space.clear();
            entries.iter().for_each(|entry| self.push_entry(held, joined(entry), space));
            return Ok(space);
        };
        let bytes = 4 * stored.width() as usize;
        space.resize(entries.len() * bytes + 8, 0);
        for (index, entry) in entries.iter().enumerate() {
            let bits = self.stored_bits(held, signs, joined(entry), stored)?;
            space[index * bytes..][..8].copy_from_slice(&bits.to_le_bytes());
        }
        Ok(&space[..entries.len() * bytes])
    }

    /// In a semiring, whether an entry is minus infinity, if it is an infinity.
    #[inline]
    fn infinity(&self, held: NumberType, bits: u64) -> Option<bool> {
        self.meaning.semiring()?;
        let own_bits = bits & (u64::MAX >> (64 - 32 * held.width()));
        [false, true].into_iter().find(|&negative| u128::from(own_bits) == held.infinity(negative))
    }

    /// An entry in the type of a binary file.
    #[inline]
    fn stored_bits(
        &self,
        held: NumberType,
        signs: Signs,
        bits: u64,
        stored: NumberType,
    ) -> Result<u64, Misfit> {
        if let Some(negative) = self.infinity(held, bits) {
            let has_infinities = stored.is_float() || stored.is_signed_integer();
            let misfit = || Misfit(if negative { "-inf" } else { "inf" }.into());
            return has_infinities.then(|| stored.infinity(negative) as u64).ok_or_else(misfit);
        }
        let converted = if held.is_float() {
            float_bits(held.float_of(bits), stored)?
        } else {
            let (negative, magnitude) = signs.integer(bits);
            let value = if negative { -i128::from(magnitude) } else { magnitude.into() };
            stored.bits_of(value).ok_or_else(|| Misfit(value.to_string()))?
        };
        // A finite value must not pass for an infinity.
        if stored.is_signed_integer() && self.infinity(stored, converted).is_some() {
            return Err(Misfit(stored.integer_of(converted).to_string()));
        }
        Ok(converted)
    }

    /// Adds the text of the next entry.
    fn push_entry(&mut self, held: NumberType, bits: u64, out: &mut Vec<u8>) {
        match self.infinity(held, bits) {
            _ if held.is_float() => self.push_float(held, bits, out),
            Some(negative) => {
                self.push_float(NumberType::F64, NumberType::F64.infinity(negative) as u64, out)
            }
            None => {
                out.extend(self.gap());
                self.column += 1;
                write!(out, "{}", held.integer_of(bits)).expect("a vector takes any bytes");
            }
        }
    }

    /// Adds the bytes of the next entry.
    pub(super) fn push_integer(&mut self, value: &BigInt, out: &mut Vec<u8>) -> Result<(), Misfit> {
        if self.format == Format::Bitset {
            return self.push_bit(u64::try_from(value).map_err(|_| Misfit(shortened(value)))?, out);
        }
        let Some(stored) = self.stored() else {
            out.extend(self.gap());
            self.column += 1;
            out.extend(value.to_string().bytes());
            return Ok(());
        };
        let bits = i128::try_from(value).ok().and_then(|value| stored.bits_of(value));
        let bits = bits.ok_or_else(|| Misfit(shortened(value)))?;
        out.extend(&bits.to_le_bytes()[..4 * stored.width() as usize]);
        Ok(())
    }

    /// Adds the next entry of packed bits, and gives out their byte once it is full.
    fn push_bit(&mut self, value: u64, out: &mut Vec<u8>) -> Result<(), Misfit> {
        if value > 1 {
            return Err(Misfit(value.to_string()));
        }
        self.open_byte |= (value as u8) << self.column;
        self.column = (self.column + 1) % 8;
        if self.column == 0 {
            out.push(std::mem::take(&mut self.open_byte));
        }
        Ok(())
    }

    /// In the fewest digits that read back the same, with an exponent where zeros would be many.
    fn push_float(&mut self, held: NumberType, bits: u64, out: &mut Vec<u8>) {
        out.extend(self.gap());
        self.column += 1;
        let value = held.float_of(bits);
        let is_moderate = value == 0.0 || (1e-5..1e15).contains(&value.abs());
        let written = match held {
            // As Python and JavaScript spell it. JSON itself has no such value.
            _ if value.is_infinite() && self.format == Format::Json => {
                write!(out, "{}Infinity", if value < 0.0 { "-" } else { "" })
            }
            NumberType::F32 if is_moderate => write!(out, "{}", value as f32),
            NumberType::F32 => write!(out, "{:e}", value as f32),
            _ if is_moderate => write!(out, "{value}"),
            _ => write!(out, "{value:e}"),
        };
        written.expect("a vector takes any bytes");
    }

    fn between_values(&self) -> &'static [u8; 1] {
        match self.format {
            // A spreadsheet has far more rows than columns, so a lone array goes down a column.
            Format::Csv | Format::Tsv if self.shape.len() == 1 => b"\n",
            Format::Csv | Format::Json => b",",
            Format::Tsv => b"\t",
            _ => b" ",
        }
    }

    /// What goes before the next value of a text. After a full row, it starts another.
    fn gap(&mut self) -> &[u8] {
        if self.column < self.row_len {
            return if self.column == 0 { b"" } else { self.between_values() };
        }
        (self.row, self.column) = (self.row + 1, 0);
        if self.format != Format::Json {
            return b"\n";
        }
        let spans = self.shape[1..self.shape.len() - 1].iter().rev().scan(1, |rows, len| {
            *rows *= len;
            Some(*rows)
        });
        let ended = 1 + spans.filter(|&rows| self.row.is_multiple_of(rows)).count();
        self.brackets.clear();
        self.brackets.extend(repeat_n(b']', ended).chain(*b",\n").chain(repeat_n(b'[', ended)));
        &self.brackets
    }

    fn encode_text<'a, const WORDS: usize>(
        &mut self,
        signs: Signs,
        mut entries: &[[u32; WORDS]],
        space: &'a mut Vec<u8>,
    ) -> &'a [u8] {
        let longest_gap = 2 * self.shape.len();
        space.resize(entries.len() * (longest_gap + decimal::ROOM), 0);
        let mut end = 0;
        while !entries.is_empty() {
            let gap = self.gap();
            space[end..][..gap.len()].copy_from_slice(gap);
            end += gap.len();
            let run;
            (run, entries) =
                entries.split_at((self.row_len - self.column).min(entries.len() as u64) as usize);
            self.column += run.len() as u64;
            end += encode_run(signs, run, self.between_values()[0], &mut space[end..]);
        }
        &space[..end]
    }
}

/// Writes values with `gap` between them, and returns their length.
fn encode_run<const WORDS: usize>(signs: Signs, run: &[[u32; WORDS]], gap: u8, out: &mut [u8]) -> usize {
    let mut end = 0;
    for entry in run {
        let room = out[end..].first_chunk_mut().expect("there is room for every value");
        // Kept apart, so that the common case is compiled knowing the width of its word.
        end += if joined(entry) <= signs.positive {
            decimal::write(false, joined(entry), gap, room)
        } else {
            let (negative, magnitude) = signs.integer(joined(entry));
            decimal::write(negative, magnitude, gap, room)
        };
    }
    end - 1
}

/// A float is rounded to another, unless that makes it infinite. An integer type takes only its very value.
fn float_bits(value: f64, stored: NumberType) -> Result<u64, Misfit> {
    let bits = match stored.is_float() {
        true => {
            Some(stored.rounded(value)).filter(|&bits| stored.float_of(bits).is_finite() == value.is_finite())
        }
        false => (value.fract() == 0.0).then(|| stored.bits_of(value as i128)).flatten(),
    };
    bits.ok_or_else(|| Misfit(format!("{value:?}")))
}
