//! Octave's own text format, whose comments say how to read its numbers.

use super::place::Text;
use super::syntax;
use crate::Result;
use crate::io::message::quote;

/// How the names of its types end.
const TYPES: [&str; 7] = ["matrix", "scalar", "bool", "range", "string", "cell", "struct"];

/// Refuses such a text, unless it has one variable whose numbers are its values, row by row.
///
/// Other types put their dimensions among the values and go by columns, or list a range's ends or a sparse matrix's
/// indices.
pub(super) fn refuse_unless_plain(text: Text) -> Result<()> {
    let content = text.content;
    let is_comment = |line: &&str| line.starts_with('#') || line.trim_start().is_empty();
    let comments =
        &content[..content.split_inclusive(['\n', '\r']).take_while(is_comment).map(str::len).sum()];
    let Some(kind) = comments.find("# type: ") else { return Ok(()) };
    let line_above = comments[..kind].trim_end().rsplit(['\n', '\r']).next().unwrap_or_default();
    if !line_above.starts_with("# name: ") {
        return Ok(());
    }
    let line = |at: usize| content[at..syntax::line_end(content, at)].trim_end();
    let type_name = line(kind).trim_start_matches("# type:").trim();
    // A header of someone's own may have a name and a type too.
    if !TYPES.iter().any(|known| type_name.ends_with(known)) {
        return Ok(());
    }
    let is_by_rows = matches!(type_name.trim_start_matches("global "), "matrix" | "float matrix")
        && !comments.contains("# ndims: ");
    let is_plain = is_by_rows
        || type_name == "bool"
        || (type_name.ends_with("scalar") && !type_name.contains("complex"));
    let second_variable = content[kind..].find("# name: ").map(|offset| kind + offset);
    let Some(at) = second_variable.or((!is_plain).then_some(kind)) else { return Ok(()) };
    Err(text.error_at(
        at,
        format!(
            "{} is Octave's own text format, in which not every number is a value of one array; save the array \
             there with dlmwrite(\"a.csv\", x, \"precision\", 17)",
            quote(line(at))
        ),
    ))
}
