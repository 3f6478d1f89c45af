//! Finds the index that each key gives, and puts the values there.

mod parse;
mod unnamed;

use std::ops::Range;

use parse::{KeyFlaw, KeyRule};
pub(super) use parse::{is_binary, resembles_index};
pub(super) use unnamed::PossibleKeys;

use super::place::Text;
use crate::io::array::word;
use crate::io::budget::Budget;
use crate::io::meaning::Meaning;
use crate::io::message::{invalid, quote};
use crate::io::{Array, KeyForm, ReadOptions};
use crate::setting::Setting;
use crate::{Error, Result, Word, memory};

/// This many keys that follow a pattern, such as 1, 2, 3, 4, are unlikely to do so by chance.
const TELLING_COUNT: usize = 4;

/// All the keys of one input, in the order of its values. There is at least one.
pub(super) struct Keys<'a> {
    pub(super) text: Text<'a>,
    pub(super) spans: Vec<Range<usize>>,
    pub(super) holder: KeyHolder,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum KeyHolder {
    /// A column of a table, or its like in JSON.
    Table,
    /// So many of its keys have no quotes, as Python writes integers.
    Dictionary { unquoted: usize },
}

/// Where the values of a keyed input go.
#[derive(Debug)]
pub struct KeyIndices {
    /// The index of each value. They all differ.
    pub indices: Vec<u64>,
    /// The length of the array.
    pub len: u64,
    /// Sentences for the user, where the keys could have been meant otherwise.
    pub notes: Vec<String>,
}

/// The bytes that are held for so many keys and their values, besides the array that they go to.
pub(super) fn held_bytes(text: Text, count: usize, entry_bytes: usize) -> u64 {
    // Each index is held twice, since a sorted copy shows the repeats.
    (text.content.len() + count * (entry_bytes + size_of::<Range<usize>>() + 2 * size_of::<u64>())) as u64
}

impl Keys<'_> {
    /// It refuses keys whose array would not fit in memory, if an entry takes `entry_bytes`.
    pub(super) fn indices(&self, entry_bytes: usize, budget: &Budget) -> Result<KeyIndices> {
        let rule = self.rule();
        let mut indices = memory::with_room(self.spans.len())?;
        let (mut len, mut longest) = (0, "");
        for (row, key) in self.written().enumerate() {
            let entry = rule.entry(key).map_err(|flaw| self.refuse(row, rule, flaw))?;
            if entry.array_len > len {
                (len, longest) = (entry.array_len, key);
            }
            indices.push(entry.index);
        }
        self.refuse_repeats(&indices)?;
        let bytes = held_bytes(self.text, indices.len(), entry_bytes) + len * entry_bytes as u64;
        let cause =
            format!("the key {} makes an array of {len} entries{}", quote(longest), self.as_what(rule));
        budget.admit_for(bytes, &cause)?;
        let notes = [self.note_on_form(rule), self.note_on_first(rule, &indices, len)];
        Ok(KeyIndices { indices, len, notes: notes.into_iter().flatten().collect() })
    }

    /// The array that has each value at its index, and elsewhere the zero of `meaning`.
    pub(super) fn place<W: Word>(
        &self,
        values: &[W],
        meaning: Meaning,
        budget: &Budget,
    ) -> Result<(Array<W>, KeyIndices)> {
        let count = self.spans.len();
        if count != values.len() {
            let cause = format!("it has {count} keys for {} values; each needs one", values.len());
            return Err(invalid(self.text.name, cause));
        }
        let mut found = self.indices(size_of::<W>(), budget)?;
        let mut array = Array::<W>::zeroed(found.len)?;
        // Zeros that are never written take no memory.
        if meaning.absent() != 0 {
            array.fill(word(meaning.absent()));
        }
        found.indices.iter().zip(values).for_each(|(&index, &value)| array[index as usize] = value);

        // A dictionary is sparse by custom, but a table may have lost a row.
        if self.holder == KeyHolder::Table && found.len > count as u64 {
            let (absent, len, zero) = (found.len - count as u64, found.len, meaning.zero());
            let verb = if absent == 1 { "is absent, and holds" } else { "are absent, and hold" };
            found.notes.push(format!("{absent} of the {len} indices {verb} {zero}"));
        }
        Ok((array, found))
    }

    fn written(&self) -> impl Iterator<Item = &str> {
        self.spans.iter().map(|span| &self.text.content[span.clone()])
    }

    fn unquoted(&self) -> usize {
        if let KeyHolder::Dictionary { unquoted } = self.holder { unquoted } else { 0 }
    }

    fn rule(&self) -> KeyRule {
        let (named, first) = (self.text.key_form, self.text.keys_from.unwrap_or(0));
        let form = named.unwrap_or_else(|| match first == 0 && self.are_bit_strings() {
            true => KeyForm::BITS,
            false => KeyForm::Integer,
        });
        KeyRule { form, is_named: named.is_some(), first }
    }

    fn are_bit_strings(&self) -> bool {
        // Python has no integer with a leading zero, so such keys were typed as bits.
        if self.unquoted() > 0 && !self.written().any(parse::has_leading_zero) {
            return false;
        }
        let mut counts = self.written().map(parse::bit_count);
        let first = counts.next().flatten();
        first.is_some_and(|count| count >= 2) && counts.all(|count| count == first)
    }

    #[cold]
    fn refuse(&self, row: usize, rule: KeyRule, flaw: KeyFlaw) -> Error {
        let span = self.spans[row].clone();
        let key = &self.text.content[span.clone()];
        let cause = match key {
            "" => format!(
                "this key is empty; give its index, or for sets name the form members with {}",
                Setting::KeyForm
            ),
            _ => format!("the key {} {}", quote(key), rule.explain(flaw, key)),
        };
        let error = self.text.error_at(span.start, cause);
        if flaw == KeyFlaw::Huge { Error::TooLarge(error.to_string()) } else { error }
    }

    fn refuse_repeats(&self, indices: &[u64]) -> Result<()> {
        let mut sorted = memory::collected(indices.iter().copied())?;
        sorted.sort_unstable();
        let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) else { return Ok(()) };
        let rows = (0..indices.len()).filter(|&row| indices[row] == pair[0]);
        let spans: Vec<_> = rows.take(2).map(|row| self.spans[row].clone()).collect();
        let (text, first, again) = (self.text, &spans[0], &spans[1]);
        let earlier = match text.is_in_memory {
            true => quote(&text.content[first.clone()]),
            false => format!("line {}", text.line(first.start)),
        };
        let key = quote(&text.content[again.clone()]);
        let cause = format!("the key {key} is repeated from {earlier}; add up its values, or remove one");
        Err(text.error_at(again.start, cause))
    }

    /// Bit strings that have lost their leading zeros make a huge array when they are read as integers.
    fn as_what(&self, rule: KeyRule) -> String {
        match rule.form == KeyForm::Integer && !rule.is_named && self.have_only_zeros_and_ones() {
            true => format!(" as an integer (if it is a string of bits, say so with {})", Setting::KeyForm),
            false => String::new(),
        }
    }

    fn have_only_zeros_and_ones(&self) -> bool {
        self.written().all(|key| is_binary(key.trim_end_matches(".0")))
    }

    /// For keys that were taken for integers, and may be strings of digits.
    fn note_on_form(&self, rule: KeyRule) -> Option<String> {
        if rule.is_named || rule.form != KeyForm::Integer {
            return None;
        }
        let (count, setting) = (self.spans.len(), Setting::KeyForm);
        // No spreadsheet has touched a dictionary, and its keys 0 and 1 mean the same in either form.
        let are_one_bit = self.holder != KeyHolder::Table && self.written().all(|key| key.len() == 1);
        let are_plainly_integers = are_one_bit || (self.unquoted() == count && count < TELLING_COUNT);
        if self.have_only_zeros_and_ones() && !are_plainly_integers {
            return Some(format!(
                "the keys have only zeros and ones, but were read as decimal integers; if they are bit strings \
                 without their leading zeros, name the form bits with {setting}"
            ));
        }
        let key = quote(self.written().find(|key| parse::has_leading_zero(key))?);
        Some(format!(
            "the key {key} has a leading zero, but was read as a decimal integer; if the keys are digits in base K, \
             name the form base:K with {setting}"
        ))
    }

    /// For integer keys, or elements, that seem to count from 1.
    fn note_on_first(&self, rule: KeyRule, indices: &[u64], len: u64) -> Option<String> {
        if self.text.keys_from.is_some() {
            return None;
        }
        let (what, last) = match rule.form {
            KeyForm::Integer if indices.len() as u64 == len - 1 && !indices.contains(&0) => ("keys", len - 1),
            KeyForm::Members if indices.iter().fold(0, |all, set| all | set) + 2 == len => {
                ("elements", u64::from(len.ilog2()) - 1)
            }
            _ => return None,
        };
        (indices.len() >= TELLING_COUNT).then(|| {
            format!(
                "the {what} run from 1 to {last}, but were counted from 0; if they count from 1, set {} to 1",
                Setting::KeysFrom
            )
        })
    }
}

/// A key of a dictionary that a front end holds in memory.
#[derive(Clone, Debug)]
pub struct DictionaryKey {
    /// The key as a file would have it, without any quotes.
    pub written: String,
    /// Whether the key is a string, and so would have quotes.
    pub is_string: bool,
}

/// Reads the keys of the dictionary `name` as those of a file are read. The array that they make, whose entries take
/// `entry_bytes` each, must fit the memory that `options` allows.
pub fn index_keys(
    name: &str,
    keys: &[DictionaryKey],
    entry_bytes: usize,
    options: &ReadOptions,
) -> Result<KeyIndices> {
    options.check(name)?;
    let (mut content, mut spans) = (String::new(), memory::with_room(keys.len())?);
    for key in keys {
        let start = content.len();
        content.push_str(key.written.trim());
        spans.push(start..content.len());
    }
    let text = Text { is_in_memory: true, ..Text::new(name, &content, options) };
    if keys.is_empty() {
        return Err(text.no_values());
    }
    let holder = KeyHolder::Dictionary { unquoted: keys.iter().filter(|key| !key.is_string).count() };
    let mut found = Keys { text, spans, holder }.indices(entry_bytes, &options.budget(name))?;
    found.notes.iter_mut().for_each(|note| *note = format!("{name}: {note}"));
    Ok(found)
}
