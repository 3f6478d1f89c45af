//! A decoded input, and errors that name a place in it.

use std::fmt::Display;

use crate::Error;
use crate::io::message::invalid;
use crate::io::read_options::Notation;
use crate::io::{KeyForm, ReadOptions};

/// A decoded input. Places in it are byte offsets until a message needs their line.
#[derive(Clone, Copy, Default)]
pub(super) struct Text<'a> {
    pub(super) name: &'a str,
    pub(super) content: &'a str,
    pub(super) notation: Notation,
    /// The length of the rows that the caller will make of the values, if it has said.
    pub(super) known_row_len: Option<u64>,
    pub(super) key_form: Option<KeyForm>,
    pub(super) keys_from: Option<u64>,
    /// It was put together from a caller's objects, so its lines mean nothing to the caller.
    pub(super) is_in_memory: bool,
}

impl<'a> Text<'a> {
    pub(super) fn new(name: &'a str, content: &'a str, options: &ReadOptions) -> Self {
        let ReadOptions { notation, known_row_len, key_form, keys_from, .. } = *options;
        Self { name, content, notation, known_row_len, key_form, keys_from, is_in_memory: false }
    }

    pub(super) fn is_packed(self) -> bool {
        matches!(self.notation, Notation::PackedHex(_))
    }

    pub(super) fn has_sets_for_keys(self) -> bool {
        self.key_form == Some(KeyForm::Members)
    }

    pub(super) fn is_hex(self) -> bool {
        self.notation != Notation::Usual
    }

    /// The number, from 1, of the line that holds `at`.
    pub(super) fn line(self, at: usize) -> usize {
        let bytes = self.content.as_bytes();
        let ends = |&i: &usize| bytes[i] == b'\n' || (bytes[i] == b'\r' && bytes.get(i + 1) != Some(&b'\n'));
        1 + (0..at).filter(ends).count()
    }

    #[cold]
    pub(super) fn error_at(self, at: usize, cause: impl Display) -> Error {
        if self.is_in_memory {
            return invalid(self.name, cause);
        }
        let character =
            1 + self.content[..at].chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
        invalid(&format!("{}, line {}, character {character}", self.name, self.line(at)), cause)
    }

    #[cold]
    pub(super) fn no_values(self) -> Error {
        invalid(self.name, "the input is empty: it has no values, and a job needs at least one")
    }

    #[cold]
    pub(super) fn empty_cell(self, at: usize) -> Error {
        self.error_at(at, "an empty cell, which would shift every value after it; put the value or 0 there")
    }
}
