//! The wording that errors about files share.

use std::fmt::Display;
use std::path::Path;

use crate::Error;

/// What messages call an input.
pub(super) fn input_name(path: &Path) -> String {
    if path == Path::new("-") { "stdin".into() } else { path.display().to_string() }
}

/// `text` between backticks, cut short and with control characters escaped, so that it is safe to print.
pub(super) fn quote(text: &str) -> String {
    const SHOWN: usize = 48;
    let mut shown = String::new();
    for c in text.chars().take(SHOWN) {
        if c.is_control() { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    let rest = if text.chars().nth(SHOWN).is_some() { " (and more)" } else { "" };
    format!("`{shown}`{rest}")
}

/// The first few of `names`, quoted.
pub(super) fn quote_all<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let shown: Vec<String> = names.by_ref().take(12).map(quote).collect();
    shown.join(", ") + if names.next().is_some() { " and more" } else { "" }
}

/// Bad data in the file `name`.
pub(super) fn invalid(name: &str, cause: impl Display) -> Error {
    Error::Invalid(format!("{name}: {cause}"))
}

pub(super) fn cannot_read(name: &str, source: std::io::Error) -> Error {
    Error::Io { context: format!("cannot read {name}"), source }
}

pub(super) fn cannot_write(name: &str, source: std::io::Error) -> Error {
    Error::Io { context: format!("cannot write {name}"), source }
}
