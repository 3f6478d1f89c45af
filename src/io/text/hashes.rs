//! Tells `#####`, which a spreadsheet shows for a number that is too wide for its column, from a comment.

use super::number::{is_all_hashes, is_number, resembles_number};

/// Whether a cell of hashes starts at `at`.
pub(super) fn starts_cell(text: &str, at: usize) -> bool {
    if !text[at..].starts_with("###") {
        return false;
    }
    let end = text[at..].find(['\n', '\r']).map_or(text.len(), |len| at + len);
    let rest = text[at..end].trim_start_matches('#');
    if rest.trim().is_empty() {
        let above = text[..at].trim_end_matches([' ', '\t']);
        let fills_line = above.is_empty() || above.ends_with(['\n', '\r']);
        return !fills_line || is_in_column(above, &text[end..]);
    }
    let is_value = |word: &str| is_all_hashes(word) || is_number(word.trim_end_matches([']', ')', '}']));
    rest.starts_with([',', ';', '|', ']', ')', '}'])
        || (rest.starts_with([' ', '\t']) && rest.split_whitespace().all(is_value))
}

/// A line of hashes between these two parts of a text is a cell if a lone value is next to it, unless it is a side of a
/// box around a comment.
fn is_in_column(above: &str, below: &str) -> bool {
    let has_text = |line: &&str| !line.is_empty();
    let upward = above.rsplit(['\n', '\r']).map(str::trim).filter(has_text);
    let downward = below.split(['\n', '\r']).map(str::trim).filter(has_text);
    let is_lone_value = |line: &str| {
        let cell = line.trim_matches([',', ';', '"']);
        !line.starts_with('#') && !cell.contains([' ', '\t']) && resembles_number(cell)
    };
    let has_neighbour = upward.clone().next().is_some_and(is_lone_value)
        || downward.clone().next().is_some_and(is_lone_value);
    has_neighbour && !completes_box(upward) && !completes_box(downward)
}

/// Whether these lines start with a comment, and then another line of hashes.
fn completes_box<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let comments = lines.take_while(|line| line.starts_with('#'));
    comments.skip_while(|line| is_all_hashes(line)).any(is_all_hashes)
}
