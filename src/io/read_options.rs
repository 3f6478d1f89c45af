//! How a caller says what an input means.

use super::KeyForm;
use super::budget::Budget;
use super::message::invalid;
use crate::setting::Setting;
use crate::{Result, Semiring};

/// Choices for [`read`](super::read), [`read_integers`](super::read_integers) and [`read_counts`](super::read_counts).
///
/// Those that say how text is written don't apply to binary files.
///
/// ```
/// use kronvolve::{Modulus, io};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("table.csv");
/// std::fs::write(&path, "index;Count\n0;3,0\n1;-1,0\n")?;
/// let options = io::ReadOptions::new().column("count").memory(1 << 20);
/// assert_eq!(*io::read::<u32>(&path, Modulus::new(10)?, &options)?, [3, 9]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(super) column: Option<String>,
    pub(super) keys: Option<String>,
    pub(super) key_form: Option<KeyForm>,
    pub(super) keys_from: Option<u64>,
    pub(super) by_size: bool,
    pub(super) bits: Option<Side>,
    pub(super) notation: Notation,
    pub(super) polar: bool,
    pub(super) semiring: Semiring,
    pub(super) any_shape: bool,
    pub(super) known_row_len: Option<u64>,
    memory: Option<u64>,
}

/// Appends an example to an option's doc: the option, a file's text, and the integers that it holds.
macro_rules! example {
    ($option:literal, $text:literal, $values:literal) => {
        concat!(
            "\n```\n# use kronvolve::{Modulus, io};\n# let folder = tempfile::tempdir()?;\n",
            "# let path = folder.path().join(\"a.txt\");\nstd::fs::write(&path, \"",
            $text,
            "\")?;\nlet options = io::ReadOptions::new().",
            $option,
            ";\nassert_eq!(*io::read::<i32>(&path, Modulus::NONE, &options)?, ",
            $values,
            ");\n# Ok::<(), Box<dyn std::error::Error>>(())\n```"
        )
    };
}

impl ReadOptions {
    /// No column named, and the memory that the machine has free.
    pub fn new() -> Self {
        Self::default()
    }

    /// The column of a table to read: its name in any letter case, or its number from 1.
    #[must_use]
    pub fn column(mut self, name_or_number: impl Into<String>) -> Self {
        self.column = Some(name_or_number.into());
        self
    }

    /// The column of a table that gives each value's index, by name or number. Indices that are absent hold 0.
    ///
    /// Unless [their form](Self::key_form) is named, keys that all have one length, of 2 or more, and only zeros and
    /// ones are bit strings, and the array has `2^length` entries. Other keys are integers, and it ends at the largest.
    /// A dictionary is read by its keys without this option. Its unquoted keys are integers, unless one has a leading zero.
    #[doc = example!("keys(\"state\")", "state,count\\n11,542\\n10,458", "[0, 0, 458, 542]")]
    #[must_use]
    pub fn keys(mut self, name_or_number: impl Into<String>) -> Self {
        self.keys = Some(name_or_number.into());
        self
    }

    /// How the keys of a table or a dictionary are written.
    #[doc = example!("key_form(io::KeyForm::Members)", "{'0': 2, '1': 3, '0,1': 9}", "[0, 2, 3, 9]")]
    #[must_use]
    pub fn key_form(mut self, form: KeyForm) -> Self {
        self.key_form = Some(form);
        self
    }

    /// Integer keys, or the elements of sets, count from this number and not from 0.
    #[doc = example!("keys_from(1)", "{1: 5, 3: 7}", "[5, 0, 7]")]
    #[must_use]
    pub fn keys_from(mut self, first: u64) -> Self {
        self.keys_from = Some(first);
        self
    }

    /// The values of each row are listed by the size of their sets, and within a size by their elements: {}, {0}, {1},
    /// {2}, {0, 1}, {0, 2}, {1, 2}, {0, 1, 2}. The array has them in natural order. A list may leave out the empty set,
    /// which then holds what an absent key does. This serves binary files too.
    #[doc = example!("by_size(true)", "1 2 3 12 13 23 123", "[0, 1, 2, 12, 3, 13, 23, 123]")]
    #[must_use]
    pub fn by_size(mut self, by_size: bool) -> Self {
        self.by_size = by_size;
        self
    }

    /// Each line, or each cell of the column, is a string of bits: binary, or with `0b` or `0x` before it. Several
    /// are the rows of a batch.
    #[doc = example!("bits(io::Side::Right)", "0xC", "[0, 0, 1, 1]")]
    #[must_use]
    pub fn bits(mut self, entry_0: Side) -> Self {
        self.bits = Some(entry_0);
        self
    }

    /// 0 becomes 1, and 1 becomes -1. Any other value is an error.
    #[doc = example!("polar(true)", "0 1 1", "[1, -1, -1]")]
    #[must_use]
    pub fn polar(mut self, polar: bool) -> Self {
        self.polar = polar;
        self
    }

    /// Values are hexadecimal with no prefix. With some number of `digits` they are packed, that many digits each.
    #[doc = example!("hex(Some(2))", "0aff10", "[10, 255, 16]")]
    #[must_use]
    pub fn hex(mut self, digits: Option<usize>) -> Self {
        self.notation = digits.map_or(Notation::Hex, Notation::PackedHex);
        self
    }

    /// Makes [`read`](super::read) give the values of a semiring. Absent keys hold its zero, and a file may have the
    /// infinities that it has: as `inf` and `-inf` in text, and as the extremes of a binary array of `i32` or `i64`.
    #[doc = example!("semiring(kronvolve::Semiring::MinPlus)", "{0: 5, 2: inf}", "[5, i32::MAX, i32::MAX]")]
    #[must_use]
    pub fn semiring(mut self, semiring: Semiring) -> Self {
        self.semiring = semiring;
        self
    }

    /// Reads an input for a job [along](crate::Job::along) some of its [dimensions](super::Array::dimensions). An `.npy`
    /// file may then have more than two. In a text, nested lists are dimensions, and so are two or more equal rows of
    /// two or more values.
    #[must_use]
    pub fn any_shape(mut self, any_shape: bool) -> Self {
        self.any_shape = any_shape;
        self
    }

    /// The length of the rows that the caller will make of the values. Then no note advises that very length, and
    /// the rows of a text make no dimensions.
    #[doc(hidden)]
    #[must_use]
    pub fn known_row_len(mut self, len: Option<u64>) -> Self {
        self.known_row_len = len;
        self
    }

    /// The most bytes that reading may hold: the values, and the text that they are read from.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Why these options don't go together, if they don't.
    #[doc(hidden)]
    pub fn conflict(&self) -> Option<String> {
        let on_keys = [
            (Setting::Keys, self.keys.is_some()),
            (Setting::KeyForm, self.key_form.is_some()),
            (Setting::KeysFrom, self.keys_from.is_some()),
        ];
        let (on_keys, _) = on_keys.into_iter().find(|&(_, is_given)| is_given)?;
        Some(match self.key_form {
            _ if self.bits.is_some() => {
                format!("a string of bits has no keys; give {} or {on_keys}", Setting::Bits)
            }
            _ if self.by_size => format!("a list by size has no keys; give {} or {on_keys}", Setting::BySize),
            Some(form) if !form.is_valid() => "the digits of a key have a base from 2 to 10".into(),
            Some(KeyForm::Digits(_)) if self.keys_from.is_some_and(|first| first > 0) => {
                format!("strings of digits always count from 0; leave out {}", Setting::KeysFrom)
            }
            _ => return None,
        })
    }

    pub(super) fn check(&self, name: &str) -> Result<()> {
        self.conflict().map_or(Ok(()), |cause| Err(invalid(name, cause)))
    }

    pub(super) fn budget<'a>(&self, name: &'a str) -> Budget<'a> {
        Budget { name, asked: self.memory, excess: None }
    }
}

/// The end of a string of bits at which entry 0 is. [`ReadOptions::bits`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The first bit that is written.
    Left,
    /// The last, as in a number.
    Right,
}

/// How a text writes its values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Notation {
    /// In decimal, or with a prefix.
    #[default]
    Usual,
    Hex,
    /// This many hexadecimal digits each, with nothing between them.
    PackedHex(usize),
}
