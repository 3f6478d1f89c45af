//! Turns residues into the bytes of a format.

use super::decimal;
use crate::Modulus;
use crate::io::binary::npy;
use crate::io::format::Format;
use crate::io::meaning::Meaning;

pub(super) struct Encoding {
    format: Format,
    meaning: Meaning,
    signed: bool,
    rows: Option<u64>,
    row_len: u64,
    /// How many values the current row of text has so far.
    column: u64,
}

impl Encoding {
    pub(super) fn new(
        format: Format,
        modulus: Modulus,
        signed: bool,
        rows: Option<u64>,
        row_len: u64,
    ) -> Self {
        Self { format, meaning: Meaning::residues(modulus), signed, rows, row_len, column: 0 }
    }

    pub(super) fn residue_bytes(&self) -> usize {
        if self.meaning.is_wide() { 8 } else { 4 }
    }

    /// The bytes of one value in the file, unless it is text.
    fn width(&self) -> Option<usize> {
        match self.format {
            Format::Npy => Some(self.residue_bytes()),
            Format::Raw(width) => Some(width),
            _ => None,
        }
    }

    /// Whether reduced words of `bytes` bytes go into the file unchanged.
    pub(super) fn is_verbatim(&self, bytes: usize) -> bool {
        self.width() == Some(bytes) && !self.signed
    }

    pub(super) fn opening(&self) -> Vec<u8> {
        match self.format {
            Format::Npy => {
                let descr = format!("<{}{}", if self.signed { 'i' } else { 'u' }, self.residue_bytes());
                npy::header(&descr, self.rows, self.row_len)
            }
            Format::Json if self.rows.is_some() => b"[[".into(),
            Format::Json => b"[".into(),
            _ => Vec::new(),
        }
    }

    pub(super) fn closing(&self) -> &'static [u8] {
        match self.format {
            Format::Npy | Format::Raw(_) => b"",
            Format::Json if self.rows.is_some() => b"]]\n",
            Format::Json => b"]\n",
            _ => b"\n",
        }
    }

    /// The bytes of the next `entries`: their own if they need no change, or else some of `space`.
    pub(super) fn encode<'a, const WORDS: usize>(
        &mut self,
        entries: &'a [[u32; WORDS]],
        space: &'a mut Vec<u8>,
    ) -> &'a [u8] {
        let largest = self.meaning.largest();
        if self.is_verbatim(4 * WORDS)
            && entries.iter().fold(true, |all, entry| all & (join(entry) <= largest))
        {
            return bytemuck::cast_slice(entries);
        }
        let Some(width) = self.width() else {
            return self.encode_text(entries, space);
        };
        space.resize(entries.len() * width + 8, 0);
        for (index, entry) in entries.iter().enumerate() {
            let (negative, magnitude) = integer(join(entry), largest, self.largest_positive());
            let value = if negative { magnitude.wrapping_neg() } else { magnitude };
            space[index * width..][..8].copy_from_slice(&value.to_le_bytes());
        }
        &space[..entries.len() * width]
    }

    fn encode_text<'a, const WORDS: usize>(
        &mut self,
        mut entries: &[[u32; WORDS]],
        space: &'a mut Vec<u8>,
    ) -> &'a [u8] {
        // A spreadsheet has far more rows than columns, so a lone array goes down a column.
        let between_values = match self.format {
            Format::Csv | Format::Tsv if self.rows.is_none() => b'\n',
            Format::Csv | Format::Json => b',',
            Format::Tsv => b'\t',
            _ => b' ',
        };
        let between_rows: &[u8] = if self.format == Format::Json { b"],\n[" } else { b"\n" };
        space.resize(entries.len() * (between_rows.len() + decimal::ROOM), 0);
        let mut end = 0;
        while !entries.is_empty() {
            if self.column > 0 {
                let gap = if self.column == self.row_len { between_rows } else { &[between_values] };
                space[end..][..gap.len()].copy_from_slice(gap);
                end += gap.len();
                self.column %= self.row_len;
            }
            let run;
            (run, entries) =
                entries.split_at((self.row_len - self.column).min(entries.len() as u64) as usize);
            self.column += run.len() as u64;
            end += self.encode_run(run, between_values, &mut space[end..]);
        }
        &space[..end]
    }

    /// Writes values with `gap` between them, and returns their length.
    fn encode_run<const WORDS: usize>(&self, run: &[[u32; WORDS]], gap: u8, out: &mut [u8]) -> usize {
        let (largest, positive) = (self.meaning.largest(), self.largest_positive());
        let mut end = 0;
        for entry in run {
            let room = out[end..].first_chunk_mut().expect("there is room for every value");
            // Kept apart, so that the common case is compiled knowing the width of its word.
            end += if join(entry) <= positive {
                decimal::write(false, join(entry), gap, room)
            } else {
                let (negative, magnitude) = integer(join(entry), largest, positive);
                decimal::write(negative, magnitude, gap, room)
            };
        }
        end - 1
    }

    fn largest_positive(&self) -> u64 {
        self.meaning.largest() >> u8::from(self.signed)
    }
}

/// The sign and magnitude that stand for a word, when residues above `positive` are written as negative.
#[inline]
fn integer(word: u64, largest: u64, positive: u64) -> (bool, u64) {
    let residue = if word <= largest { word } else { word % (largest + 1) };
    if residue > positive { (true, largest - residue + 1) } else { (false, residue) }
}

#[inline]
fn join<const WORDS: usize>(entry: &[u32; WORDS]) -> u64 {
    entry.iter().rfold(0, |high, &word| (high << 32) | u64::from(word))
}
