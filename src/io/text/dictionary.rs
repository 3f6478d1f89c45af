//! A JSON or Python dictionary from indices to single numbers.

use std::ops::Range;

use super::cells::unquoted;
use super::decode::fold_name;
use super::keys::{KeyHolder, Keys, resembles_index};
use super::number::is_number;
use super::place::Text;
use super::values::Values;
use super::{hex, syntax};
use crate::{Result, Word, memory};

/// One that is well formed, and is all that a text holds.
#[derive(Clone, Copy)]
pub(super) struct Dictionary<'a> {
    text: Text<'a>,
    /// Just after the brace.
    start: usize,
}

struct Item {
    key: Range<usize>,
    is_key_quoted: bool,
    value: Range<usize>,
    /// Where the next item or the closing brace is.
    next: usize,
}

impl<'a> Dictionary<'a> {
    pub(super) fn find(text: Text<'a>, at: usize) -> Option<Self> {
        let mut dictionary = Self { text, start: at };
        let counter = dictionary
            .word(dictionary.skip_gap(at))
            .filter(|(word, _)| &text.content[word.clone()] == "Counter");
        let inside = counter.map(|(_, next)| dictionary.after(next, '('));
        dictionary.start = dictionary.after(inside.unwrap_or(Some(at))?, '{')?;
        let end = dictionary.after(dictionary.items().last()?.next, '}')?;
        let end = if inside.is_some() { dictionary.after(end, ')')? } else { end };
        let is_all = dictionary.after(end, ';').unwrap_or(end) == text.content.len();
        // An object such as `{"n": 5}` has names for keys.
        let has_indices = || {
            text.key_form.is_some() || dictionary.items().any(|item| resembles_index(&text.content[item.key]))
        };
        (is_all && has_indices()).then_some(dictionary)
    }

    /// Reads all the values, and says so, unless `column` names one.
    pub(super) fn read<W: Word>(self, column: Option<&str>, values: &mut Values<W>) -> Result<bool> {
        let wanted = column.map(fold_name);
        let is_named = |item: &Item| Some(fold_name(&self.text.content[item.key.clone()])) == wanted;
        let is_keyed = wanted.is_none() || !self.items().any(|item| is_named(&item));
        for item in self.items().filter(|item| is_keyed || is_named(item)) {
            values.push_token(item.value)?;
        }
        Ok(is_keyed)
    }

    pub(super) fn keys(self) -> Result<Keys<'a>> {
        let (mut spans, mut unquoted) = (Vec::new(), 0);
        for item in self.items() {
            unquoted += usize::from(!item.is_key_quoted);
            memory::push(&mut spans, item.key)?;
        }
        Ok(Keys { text: self.text, spans, holder: KeyHolder::Dictionary { unquoted } })
    }

    fn items(self) -> impl Iterator<Item = Item> {
        std::iter::successors(self.item(self.start), move |item| self.item(item.next))
    }

    fn item(self, at: usize) -> Option<Item> {
        let content = self.text.content;
        let (key, end) = self.set(at).or_else(|| self.scalar(at))?;
        let is_key_quoted = content[at..key.start].contains(['"', '\'']);
        let (value, end) = self.scalar(self.after(end, ':')?)?;
        let token = &content[value.clone()];
        let next = self.after(end, ',').or(content[end..].starts_with('}').then_some(end))?;
        (is_number(token) || hex::digits(token).is_some()).then_some(Item { key, is_key_quoted, value, next })
    }

    /// A key that Python writes in brackets, as `(0, 2)` or `frozenset({0, 2})`, and the start of what follows.
    fn set(self, at: usize) -> Option<(Range<usize>, usize)> {
        let rest = &self.text.content[at..];
        let is_set = rest.starts_with('(') || rest.starts_with("frozenset(");
        let end = at + is_set.then(|| rest.find(':'))??;
        let key = self.text.content[at..end].trim_ascii_end();
        key.ends_with(')').then_some((at..at + key.len(), end))
    }

    /// A word without its quotes, or its type as in `np.int64(3)`, and the start of what follows.
    fn scalar(self, at: usize) -> Option<(Range<usize>, usize)> {
        let (word, next) = self.word(at)?;
        let name = &self.text.content[word.clone()];
        if !syntax::is_scalar_type(name) && !name.ends_with(".str_") {
            return Some((word, next));
        }
        let (inside, next) = self.word(self.after(next, '(')?)?;
        Some((inside, self.after(next, ')')?))
    }

    fn word(self, at: usize) -> Option<(Range<usize>, usize)> {
        let rest = &self.text.content[at..];
        let len = match rest.chars().next()? {
            quote @ ('"' | '\'') => rest[1..].find(quote)? + 2,
            _ => rest.find(|c: char| c.is_ascii_whitespace() || ":,(){}[]#".contains(c))?,
        };
        Some((unquoted(self.text.content.as_bytes(), at..at + len), self.skip_gap(at + len)))
    }

    /// The start of what follows a mark, if that mark comes next.
    fn after(self, at: usize, mark: char) -> Option<usize> {
        let at = self.skip_gap(at);
        self.text.content[at..].starts_with(mark).then(|| self.skip_gap(at + 1))
    }

    /// Past blanks and comments.
    fn skip_gap(self, mut at: usize) -> usize {
        let content = self.text.content;
        loop {
            at = content.len() - content[at..].trim_ascii_start().len();
            match syntax::comment_end(content, at) {
                Some(end) => at = end,
                None => return at,
            }
        }
    }
}
