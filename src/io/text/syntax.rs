//! The marks around values that lists and tables share: lines, comments, and what source code puts before a list.

use super::hashes;
use super::number::is_error_value;

/// Functions and macros that hold a list, without the module before the dot.
const CONSTRUCTORS: [&str; 11] =
    ["array", "asarray", "tensor", "matrix", "vector", "list", "tuple", "of", "c", "vec!", "&"];

/// The offset of the line break at or after `at`, or of the end.
pub(super) fn line_end(text: &str, at: usize) -> usize {
    text.as_bytes()[at..].iter().position(|b| matches!(b, b'\n' | b'\r')).map_or(text.len(), |len| at + len)
}

/// The end of the comment that starts at `at`, if one does.
#[inline]
pub(super) fn comment_end(text: &str, at: usize) -> Option<usize> {
    let starts_line =
        || matches!(text[..at].trim_end_matches([' ', '\t']).bytes().last(), None | Some(b'\n' | b'\r'));
    match text.as_bytes()[at..] {
        [b'#', ..] if !is_error_value(&text[at..]) && !hashes::starts_cell(text, at) => {
            Some(line_end(text, at))
        }
        [b'/', b'/', ..] => Some(line_end(text, at)),
        // The fence of a block copied from Markdown counts as one too.
        [b'%', ..] | [b'`', b'`', b'`', ..] if starts_line() => Some(line_end(text, at)),
        [b'/', b'*', ..] => text[at + 2..].find("*/").map(|len| at + len + 4),
        _ => None,
    }
}

pub(super) fn is_constructor(word: &str) -> bool {
    let name = word.rsplit('.').next().unwrap_or(word);
    CONSTRUCTORS.iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// Whether `word` is a type such as `np.int64`, which NumPy prints around each value of a list.
pub(super) fn is_scalar_type(word: &str) -> bool {
    let name = word.rsplit('.').next().unwrap_or(word);
    matches!(name.trim_end_matches(|c: char| c.is_ascii_digit()), "int" | "uint" | "float")
}

/// Where the list in brackets starts, if `line` opens one: at once, or after a declaration such as `int a[] =`.
pub(super) fn list_start(line: &str) -> Option<usize> {
    let opens = |text: &str| {
        text.find(['[', '{', '('])
            .is_some_and(|at| at == 0 || is_constructor(&text[..at]) || &text[..at] == "Counter")
    };
    if opens(line) {
        return Some(0);
    }
    let (declared, value) = line.split_once('=').or_else(|| line.split_once("<-"))?;
    let is_declaration = declared.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let value = value.trim_start();
    (is_declaration && (value.is_empty() || opens(value))).then_some(line.len() - value.len())
}
