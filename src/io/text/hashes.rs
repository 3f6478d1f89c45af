//! Tells `#####`, which a spreadsheet shows for a number that is too wide for its column, from a comment.

use super::number::{is_all_hashes, is_number, resembles_number};

/// Whether a cell of hashes starts at `at`.
pub(super) fn starts_cell(text: &str, at: usize) -> bool {
    if !text[at..].starts_with("###") {
        return false;
    }
    let end = text[at..].find(['\n', '\r']).map_or(text.len(), |len| at + len);
    let (above, rest) = (text[..at].trim_end_matches([' ', '\t']), text[at..end].trim_start_matches('#'));
    let starts_line = above.is_empty() || above.ends_with(['\n', '\r']);
    if rest.trim().is_empty() {
        return !starts_line || is_in_column(above, &text[end..]);
    }
    // As `### 1` and `#### 2024 ####` are.
    let is_heading = starts_line && (text[at..].starts_with("### ") || rest.trim_end().ends_with('#'));
    let is_value = |word: &str| is_number(word.trim_end_matches([']', ')', '}']));
    rest.starts_with([',', ';', '\t', '|', ']', ')', '}'])
        || rest.split_whitespace().all(is_all_hashes)
        || (rest.starts_with(' ') && !is_heading && rest.split_whitespace().all(is_value))
}

/// Whether a line of hashes between these two parts of a text is a cell of a single column, and no rule.
fn is_in_column(above: &str, below: &str) -> bool {
    let has_text = |line: &&str| !line.is_empty();
    let mut upward = above.rsplit(['\n', '\r']).map(str::trim).filter(has_text);
    let mut downward = below.split(['\n', '\r']).map(str::trim).filter(has_text);
    let neighbours = [upward.next(), downward.clone().next()];
    // Spreadsheets write no comments.
    if neighbours.into_iter().flatten().any(|line| line.starts_with('#') && !is_all_hashes(line)) {
        return false;
    }
    let is_lone_value = |line: &str| {
        let cell = line.trim_matches([',', ';', '"']);
        let is_hex = cell.bytes().all(|byte| byte.is_ascii_hexdigit());
        !line.starts_with('#') && !cell.contains([' ', '\t']) && (resembles_number(cell) || is_hex)
    };
    // If every number is too wide, only a header is left.
    let is_under_header = upward.next().is_none() && !neighbours[0].is_some_and(|line| line.contains(' '));
    neighbours.into_iter().flatten().any(is_lone_value) || (is_under_header && downward.all(is_all_hashes))
}
