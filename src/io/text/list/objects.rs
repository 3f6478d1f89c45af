//! The keys of JSON objects in a list. What lies under one of them is read, and the others are skipped.

use std::ops::Range;

use crate::Result;
use crate::io::message::quote;
use crate::io::text::decode::fold_name;
use crate::io::text::hints::names_total;
use crate::io::text::keys::{is_binary, resembles_index};
use crate::io::text::place::Text;
use crate::setting::Setting::{self, Column, KeyForm, Keys};

/// The most keys under which bit strings are looked for, since each takes another pass over the text.
const SUSPECTS: usize = 4;

/// Which key of the objects is read.
#[derive(Default)]
pub(super) struct Choice<'a> {
    /// The key whose values are read.
    key: Option<String>,
    /// The setting that named it, if one did.
    pub(super) chosen_by: Option<Setting>,
    /// The key whose values are indices.
    indices: Option<String>,
    pub(super) has_objects: bool,
    /// Keys that were skipped, and whose first value looked like a bit string.
    pub(super) suspects: Vec<&'a str>,
    /// A skipped key whose last value so far is a word such as `Total`, and that word.
    pub(super) total: Option<(&'a str, &'a str)>,
}

impl<'a> Choice<'a> {
    pub(super) fn new(key: Option<&str>, setting: Setting, indices: Option<&str>) -> Self {
        let (chosen_by, indices) = (key.map(|_| setting), indices.map(fold_name));
        Self { key: key.map(fold_name), chosen_by, indices, ..Self::default() }
    }

    /// Whether to read the value that starts at `value`, whose key is at `name` and lies within `depth` brackets.
    pub(super) fn reads(
        &mut self,
        text: Text<'a>,
        name: Range<usize>,
        value: usize,
        depth: usize,
    ) -> Result<bool> {
        self.has_objects = true;
        let (written, item) = (&text.content[name.clone()], text.content[value..].trim_ascii_start());
        let refuse = |cause: &str| Err(text.error_at(name.start, format!("{} {cause}", quote(written))));
        let holds_one = !item.starts_with(['[', '{', '(']);
        if self.chosen_by.is_none() && holds_one && resembles_index(written) {
            return refuse(
                "may be an index, but a dictionary is read by its keys only if it is whole, is all that the file \
                 holds, and has single numbers for values; save such a dictionary by itself",
            );
        }
        let folded = fold_name(written);
        if self.indices.as_ref() == Some(&folded) {
            return Ok(false);
        }
        if *self.key.get_or_insert_with(|| folded.clone()) == folded {
            return Ok(true);
        }
        if self.chosen_by.is_some() {
            self.suspect(written, item);
            return Ok(false);
        }
        if holds_one && depth == 1 {
            return refuse(&format!(
                "is a second key; choose one with {Column}. To read all the values by their keys, write those as \
                 indices, in a form that {KeyForm} takes"
            ));
        }
        refuse(&format!("is a second key; {}", self.advice()))
    }

    /// What to do about objects that hold more than the values.
    pub(super) fn advice(&self) -> String {
        match self.indices {
            Some(_) => format!("name the key of the values with {Column}"),
            None => format!(
                "name the key of the values with {Column}, and any that gives their indices with {Keys}"
            ),
        }
    }

    /// Takes what was skipped under a key: one value, or a list of them.
    pub(super) fn has_skipped(&mut self, key: &'a str, item: &'a str) {
        let item = item.trim_end_matches(|c: char| c.is_ascii_whitespace() || c == ']');
        let last = item.strip_suffix(['"', '\'']).and_then(|item| item.rsplit(['"', '\'']).next());
        let others = self.total.filter(|&(own, _)| own != key);
        self.total = last.filter(|last| names_total(last)).map(|last| (key, last)).or(others);
    }

    fn suspect(&mut self, name: &'a str, item: &str) {
        let first = item.trim_start_matches(|c: char| c.is_ascii_whitespace() || "[(\"'".contains(c));
        let is_new = self.suspects.len() < SUSPECTS && !self.suspects.contains(&name);
        if is_new && self.indices.is_none() && first.get(..1).is_some_and(is_binary) {
            self.suspects.push(name);
        }
    }
}

/// The offset of the comma or the closing bracket that ends the item at `at`.
pub(super) fn item_end(text: Text, mut at: usize) -> Result<usize> {
    let mut depth = 0usize;
    loop {
        match text.content.as_bytes().get(at) {
            Some(b',' | b']' | b'}' | b')') if depth == 0 => return Ok(at),
            Some(b'[' | b'{' | b'(') => depth += 1,
            Some(b']' | b'}' | b')') => depth -= 1,
            Some(b'"' | b'\'') => at = string_end(text, at)? - 1,
            Some(_) => {}
            None => return Ok(at),
        }
        at += 1;
    }
}

/// The offset after the string that starts at `open`.
pub(super) fn string_end(text: Text, open: usize) -> Result<usize> {
    let (bytes, mut at) = (text.content.as_bytes(), open + 1);
    loop {
        match bytes.get(at) {
            None | Some(b'\n' | b'\r') => {
                return Err(text.error_at(open, "this quote is never closed; the file may be cut off"));
            }
            Some(&byte) if byte == bytes[open] => return Ok(at + 1),
            Some(&byte) => at += if byte == b'\\' { 2 } else { 1 },
        }
    }
}

/// The offset after the list that starts at `open`, if it could be a set: it holds no strings and no other lists.
pub(super) fn set_end(text: Text, open: usize) -> Option<usize> {
    let inside = &text.content[open + 1..];
    let len = inside.find(['[', ']', '{', '}', '(', ')', '"', '\''])?;
    inside[len..].starts_with([']', '}', ')']).then_some(open + len + 2)
}
