//! Notices a column of keys that the caller has not named.

use std::collections::HashSet;

use super::parse::{KeyRule, bit_count};
use crate::io::KeyForm;
use crate::setting::Setting::Keys;

/// The first so many cells of a column must all differ.
const SAMPLE: u64 = 1000;

/// Watches a column for distinct bit strings that don't just count its rows.
#[derive(Default)]
pub(in crate::io::text) struct PossibleKeys {
    seen: HashSet<u64>,
    rows: u64,
    are_out_of_order: bool,
    most_bits: usize,
}

impl PossibleKeys {
    /// Takes the column's next cell, and says whether the column may still hold keys.
    pub(in crate::io::text) fn admit(&mut self, cell: &str) -> bool {
        const RULE: KeyRule = KeyRule { form: KeyForm::BITS, is_named: false, first: 0 };
        let Some(bits) = bit_count(cell.strip_prefix("0b").unwrap_or(cell)) else { return false };
        let Ok(entry) = RULE.entry(cell) else { return false };
        self.are_out_of_order |= entry.index != self.rows;
        self.most_bits = self.most_bits.max(bits);
        self.rows += 1;
        self.rows > SAMPLE || self.seen.insert(entry.index)
    }

    /// What to say once it has admitted every cell of the column with this name.
    pub(in crate::io::text) fn note(&self, column: &str) -> Option<String> {
        (self.are_out_of_order && self.most_bits >= 2).then(|| {
            format!(
                "the values were read without keys, but {column} holds bit strings that are not in order; if those \
                 are their indices, name it with {Keys}"
            )
        })
    }
}
